/** Bounds on a GraphQL document, checked before the steps whose cost grows faster than its size. */

import {
  type DefinitionNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getOperationAST,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  Lexer,
  parse,
  type SelectionSetNode,
  Source,
  TokenKind,
} from "graphql";
import type { JsonObject } from "../api.ts";

export const LIMITS = {
  /** Room for a sale of 1,000 lines that is written in the document rather than in variables. */
  tokens: 60_000,
  /** The standard introspection query goes 15 deep. */
  depth: 32,
  /** In one pair of parentheses. */
  arguments: 100,
  definitions: 100,
  /** In the document, with its fragments spread. */
  selections: 4000,
  /** This and the next two hold for each operation, with its fragments spread. */
  rootFields: 32,
  aliases: 200,
  /** Of one field in one place. Validation compares each with all the others. */
  repeats: 16,
  /** What the second and later uses of its variables add to an operation, in characters. */
  copies: 1 << 20,
} as const;

const OPENING: readonly TokenKind[] = [TokenKind.BRACE_L, TokenKind.BRACKET_L, TokenKind.PAREN_L];
const CLOSING: readonly TokenKind[] = [TokenKind.BRACE_R, TokenKind.BRACKET_R, TokenKind.PAREN_R];

/** Like `parse`, it throws a `GraphQLError` for a document that it will not take. */
export function parseWithinLimits(text: string): DocumentNode {
  const source = new Source(text);
  checkTokens(new Lexer(source));
  const document = parse(source);
  enforce("definitions", document.definitions.length, "operations and fragments");
  new Expansion(document).check();
  return document;
}

/** A variable costs its whole value at each use, so `[$a, $a, ...]` can make a small request huge. */
export function checkCopies(
  document: DocumentNode,
  operationName: string | null | undefined,
  variables: JsonObject,
): GraphQLError | undefined {
  const operation = getOperationAST(document, operationName);
  if (!operation) return undefined;
  const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const uses = countUses([operation, ...fragments].map(({ selectionSet }) => selectionSet));
  let copied = 0;
  for (const { variable: { name }, loc } of operation.variableDefinitions ?? []) {
    const copies = (uses.get(name.value) ?? 0) - 1;
    if (copies < 1) continue;
    // The definition holds the default, if there is one.
    const size = JSON.stringify(variables[name.value])?.length ?? loc!.end - loc!.start;
    copied += copies * size;
  }
  if (copied <= LIMITS.copies) return undefined;
  return overLimit("copies", "characters in repeated variables");
}

function countUses(selectionSets: readonly SelectionSetNode[]): Map<string, number> {
  const uses = new Map<string, number>();
  for (const { loc } of selectionSets) {
    let afterDollar = false;
    for (let token = loc!.startToken; token !== loc!.endToken; token = token.next!) {
      if (token.kind === TokenKind.COMMENT) continue;
      if (afterDollar) uses.set(token.value, (uses.get(token.value) ?? 0) + 1);
      afterDollar = token.kind === TokenKind.DOLLAR;
    }
  }
  return uses;
}

function enforce(limit: keyof typeof LIMITS, count: number, what: string): void {
  if (count > LIMITS[limit]) throw overLimit(limit, what);
}

function overLimit(limit: keyof typeof LIMITS, what: string): GraphQLError {
  return new GraphQLError(`the query is over the limit of ${LIMITS[limit]} ${what}`);
}

/** The parser recurses, so nesting has to be measured without it. */
function checkTokens(lexer: Lexer): void {
  const open: { readonly kind: TokenKind; colons: number }[] = [];
  for (let count = 1; lexer.advance().kind !== TokenKind.EOF; count++) {
    const { kind } = lexer.token;
    const innermost = open.at(-1);
    enforce("tokens", count, "tokens");
    if (OPENING.includes(kind)) {
      enforce("depth", open.push({ kind, colons: 0 }), "levels of nesting");
    } else if (CLOSING.includes(kind)) {
      open.pop();
    } else if (kind === TokenKind.COLON && innermost?.kind === TokenKind.PAREN_L) {
      enforce("arguments", ++innermost.colons, "arguments or variables in one list");
    }
  }
}

/** Walks a document as execution would, and stops at a limit however far its fragments unfold. */
class Expansion {
  private readonly fragments = new Map<string, FragmentDefinitionNode>();
  private readonly reached = new Set<DefinitionNode>();
  private readonly spreading = new Set<DefinitionNode>();
  private selections = 0;
  private rootFields = 0;
  private aliases = 0;
  private repeats = new Map<string, number>();

  constructor(private readonly document: DocumentNode) {
    for (const node of document.definitions) {
      if (node.kind === Kind.FRAGMENT_DEFINITION) this.fragments.set(node.name.value, node);
    }
  }

  /** A fragment that no operation uses is validated all the same, so it is walked too. */
  check(): void {
    const definitions = this.document.definitions.filter(isExecutableDefinitionNode);
    for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION]) {
      for (const definition of definitions) {
        if (definition.kind !== kind || this.reached.has(definition)) continue;
        this.rootFields = this.aliases = 0;
        this.repeats = new Map();
        this.walk(definition.selectionSet, []);
      }
    }
  }

  private walk({ selections }: SelectionSetNode, path: readonly string[]): void {
    for (const selection of selections) {
      enforce("selections", ++this.selections, "selections, with its fragments spread");
      if (selection.kind === Kind.FIELD) this.select(selection, path);
      else if (selection.kind === Kind.INLINE_FRAGMENT) this.walk(selection.selectionSet, path);
      else this.spread(this.fragments.get(selection.name.value), path);
    }
  }

  private select({ alias, name, selectionSet }: FieldNode, parents: readonly string[]): void {
    const path = [...parents, (alias ?? name).value];
    const place = path.join(".");
    const repeats = (this.repeats.get(place) ?? 0) + 1;
    this.repeats.set(place, repeats);
    enforce("repeats", repeats, "selections of the same field");
    enforce("depth", path.length, "levels of nesting");
    if (alias) enforce("aliases", ++this.aliases, "aliases in one operation");
    if (parents.length === 0) enforce("rootFields", ++this.rootFields, "top-level fields");
    if (selectionSet) this.walk(selectionSet, path);
  }

  /** Validation has better words for a fragment that is unknown or spreads itself. */
  private spread(fragment: FragmentDefinitionNode | undefined, path: readonly string[]): void {
    if (fragment === undefined || this.spreading.has(fragment)) return;
    this.reached.add(fragment);
    this.spreading.add(fragment);
    this.walk(fragment.selectionSet, path);
    this.spreading.delete(fragment);
  }
}
