/** What each code says, in the language that the till asked for. The wording is our own. */

import { type Classification, type Code, ERRORS, type Refusal, WARNINGS } from "./codes.ts";
import type { Language } from "./inputs.ts";

/** The schema's `MessageItem`, which is also the shape of a GraphQL error. */
export interface MessageItem {
  readonly message: string;
  readonly extensions: Classification & {
    readonly code: Code;
    readonly data?: readonly { readonly name: string; readonly value: string }[];
  };
}

type Phrase = Readonly<Record<Language, string>>;

const CLASSIFICATIONS = { ...ERRORS, ...WARNINGS };

const PHRASES: Readonly<Record<Code, Phrase>> = {
  BUFFER_FULL: phrase("Buffer full", "Buffer vol", "Mémoire tampon pleine", "Puffer voll"),
  FDM_LOCKED: phrase("FDM locked", "FDM geblokkeerd", "FDM bloqué", "FDM gesperrt"),
  FDM_NOT_OPERATIONAL: phrase(
    "FDM not operational",
    "FDM niet operationeel",
    "FDM non opérationnel",
    "FDM nicht betriebsbereit",
  ),
  UNKNOWN_POS: phrase("Unknown till", "Onbekende kassa", "Caisse inconnue", "Unbekannte Kasse"),
  UNAUTHORIZED: phrase("Not authorised", "Geen toegang", "Non autorisé", "Nicht berechtigt"),
  INVALID_REQUEST: phrase(
    "Invalid request",
    "Ongeldige aanvraag",
    "Requête non valide",
    "Ungültige Anfrage",
  ),
  INTERNAL_ERROR: phrase("Internal error", "Interne fout", "Erreur interne", "Interner Fehler"),
  UNDEFINED_ERROR: phrase("Other error", "Andere fout", "Autre erreur", "Sonstiger Fehler"),
  CLIENT_CERT_EXPIRED: phrase(
    "Certificate expired",
    "Certificaat verlopen",
    "Certificat expiré",
    "Zertifikat abgelaufen",
  ),
  CLIENT_CERT_NEAR_EXPIRATION: phrase(
    "Certificate expires within 4 months",
    "Certificaat verloopt binnen 4 maanden",
    "Le certificat expire dans moins de 4 mois",
    "Zertifikat läuft in weniger als 4 Monaten ab",
  ),
  BUFFER_NEAR_FULL: phrase(
    "Buffer over 70% full",
    "Buffer meer dan 70% vol",
    "Mémoire tampon remplie à plus de 70 %",
    "Puffer zu über 70 % voll",
  ),
  UPDATE_POS_VATNO: phrase(
    "Correct the till's VAT number",
    "Verbeter het btw-nummer in de kassa",
    "Corrigez le numéro de TVA dans la caisse",
    "MwSt.-Nummer in der Kasse berichtigen",
  ),
  UPDATE_POS_ESTNO: phrase(
    "Correct the till's establishment number",
    "Verbeter het vestigingsnummer in de kassa",
    "Corrigez le numéro d'établissement dans la caisse",
    "Niederlassungsnummer in der Kasse berichtigen",
  ),
  RTC_NOT_INITIALIZED: phrase(
    "Clock not set",
    "Klok niet ingesteld",
    "Horloge non réglée",
    "Uhr nicht gestellt",
  ),
  CORRUPT_RECORD_ENCOUNTERED: phrase(
    "Damaged event in the buffer",
    "Beschadigd event in de buffer",
    "Événement endommagé dans la mémoire tampon",
    "Beschädigtes Ereignis im Puffer",
  ),
  SERVER_CERT_RESOLVE_FAILED: phrase(
    "Server certificate not verified",
    "Servercertificaat niet geverifieerd",
    "Certificat du serveur non vérifié",
    "Serverzertifikat nicht bestätigt",
  ),
  INITIALIZATION_FAILED: phrase(
    "Initialisation failed",
    "Initialisatie mislukt",
    "Échec de l'initialisation",
    "Initialisierung fehlgeschlagen",
  ),
  DUPLICATE_REQUEST: phrase(
    "Request already answered",
    "Aanvraag al beantwoord",
    "Requête déjà traitée",
    "Anfrage bereits beantwortet",
  ),
  UNDEFINED_OTHER: phrase("Other notice", "Andere melding", "Autre message", "Sonstige Meldung"),
  RTC_SYNC_FAILED: notUpdated("clock", "klok", "horloge", "Uhr"),
  UPDATE_URLS_FAILED: notUpdated("URLs", "URL's", "URL", "URLs"),
  UPDATE_TRUST_CERT_FAILED: notUpdated(
    "trusted certificates",
    "vertrouwde certificaten",
    "certificats de confiance",
    "Stammzertifikate",
  ),
  UPDATE_TASK_LIST_FAILED: notUpdated("task list", "takenlijst", "tâches", "Aufgabenliste"),
  UPDATE_PARAMS_FAILED: notUpdated("parameters", "parameters", "paramètres", "Parameter"),
  UPDATE_CLIENT_CERT_FAILED: notUpdated("certificate", "certificaat", "certificat", "Zertifikat"),
  UPDATE_VAT_RATES_FAILED: notUpdated("VAT rates", "btw-tarieven", "taux de TVA", "MwSt.-Sätze"),
  UPDATE_POS_ALLOWLIST_FAILED: notUpdated("tills", "kassa's", "caisses", "Kassen"),
  TASK_FEEDBACK_FAILED: notSent("task result", "taakresultaat", "résultat", "Aufgabenergebnis"),
  NOP_FAILED: notSent("NOP message", "NOP-bericht", "message NOP", "NOP-Nachricht"),
  TRANSACTION_UPLOAD_FAILED: notSent("events", "events", "événements", "Ereignisse"),
};

export function describeCode(code: Code, language: Language): MessageItem {
  return { message: PHRASES[code][language], extensions: { ...CLASSIFICATIONS[code], code } };
}

/** The reason is for a programmer, and stays in English. */
export function describeRefusal({ code, reason, field }: Refusal, language: Language): MessageItem {
  const { message, extensions } = describeCode(code, language);
  const data = field === undefined ? undefined : [{ name: "field", value: field }];
  return { message: `${message}: ${reason}`, extensions: { ...extensions, data } };
}

function phrase(english: string, dutch: string, french: string, german: string): Phrase {
  return { EN: english, NL: dutch, FR: french, DE: german };
}

function notUpdated(english: string, dutch: string, french: string, german: string): Phrase {
  return phrase(
    `Update failed (${english})`,
    `Bijwerken mislukt (${dutch})`,
    `Échec de la mise à jour (${french})`,
    `Aktualisierung fehlgeschlagen (${german})`,
  );
}

function notSent(english: string, dutch: string, french: string, german: string): Phrase {
  return phrase(
    `Sending failed (${english})`,
    `Verzenden mislukt (${dutch})`,
    `Échec de l'envoi (${french})`,
    `Senden fehlgeschlagen (${german})`,
  );
}
