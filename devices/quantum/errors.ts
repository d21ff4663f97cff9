/** Appendix A of the specification. */
const ERRORS = {
  unknownCommand: [1, "Unknown command"],
  invalidParameters: [2, "Invalid parameters"],
  pinRequired: [3, "PIN code required"],
  notAdministrator: [4, "No admin privileges"],
  notSeeded: [5, "Rnd seed not initialized"],
  denied: [100, "User denied access"],
  notConfirmed: [101, "User not confirmed"],
  noUser: [200, "User PIN not set"],
  invalidUserName: [201, "Invalid name"],
  pinMismatch: [202, "Entered PIN mismatch"],
  noBackupKey: [300, "Backup crypto key not set"],
  wrongBackupKey: [301, "Backup crypto key error"],
  backupFormat: [302, "Backup file format error"],
  invalidWalletType: [400, "Invalid wallet type"],
  addWallet: [401, "Add wallet error"],
  deleteWallet: [402, "Delete wallet error"],
  invalidWalletKey: [403, "Invalid wallet key"],
  walletExists: [404, "Wallet name already exist"],
  invalidWalletName: [405, "Invalid name"],
  walletsFull: [406, "Maximum wallets used"],
  transactionFormat: [407, "Transaction format error"],
  transactionNotAllowed: [408, "Transaction not allowed"],
  invalidPassword: [500, "Invalid password"],
  addPassword: [501, "Add password error"],
  deletePassword: [502, "Delete password error"],
  unescapedSymbol: [503, "Special symbols should be escaped"],
  passwordLength: [504, "Invalid password length"],
  passwordExists: [505, "Password name already exist"],
  invalidPasswordName: [506, "Invalid name"],
  passwordsFull: [507, "Maximum passwords used"],
  invalidFactorType: [508, "Invalid 2FA type"],
  noCode: [509, "Can't get 2FA code"],
  addFactor: [510, "Add 2FA error"],
  deleteFactor: [511, "Delete 2FA error"],
  factorKeyLength: [512, "Invalid 2FA key length"],
  incrementCounter: [513, "Increment 2FA counter error"],
  setCounter: [514, "Set 2FA counter error"],
  memoryNotClean: [600, "Memory not clean"],
  language: [601, "Language parameter error"],
  rotate: [602, "Rotate parameter error"],
  defaultMode: [603, "Default mode parameter error"],
  autoLogout: [604, "Auto logout parameter error"],
  screenSaver: [605, "Screen saver parameter error"],
  printDelay: [606, "Print delay parameter error"],
} as const;

export type ErrorName = keyof typeof ERRORS;

/** An error reply. `note` tells the host's author more than the protocol can. */
export class Refusal {
  readonly code: number;
  readonly text: string;

  constructor(name: ErrorName, readonly note: string) {
    [this.code, this.text] = ERRORS[name];
  }
}

export function invalid(field: string, expected: string): Refusal {
  return new Refusal("invalidParameters", `${field} must be ${expected}`);
}
