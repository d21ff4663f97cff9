/** GraphQL over HTTP, run to its end within one event. */

import {
  buildSchema,
  type DocumentNode,
  executeSync,
  type ExecutionResult,
  GraphQLError,
  type GraphQLSchema,
  validate,
} from "graphql";
import { badRequest, HttpProblem, isJsonObject, type JsonObject, readJsonObject } from "../api.ts";
import type { HttpRequest } from "../http.ts";
import { checkCopies, parseWithinLimits } from "./limits.ts";

export const MAX_CACHED_DOCUMENTS = 64;
const MAX_CACHED_CHARACTERS = 16_384;
const MAX_VALIDATION_ERRORS = 20;

export interface GraphqlRequest {
  readonly query: string;
  readonly variables?: JsonObject | null;
  readonly operationName?: string | null;
}

export function readGraphqlRequest(request: HttpRequest): GraphqlRequest | HttpProblem {
  const body = readJsonObject(request);
  if (body instanceof HttpProblem) return body;
  const { query, variables = null, operationName = null } = body;
  if (typeof query !== "string") return badRequest('the body needs a "query" that is a string');
  if (variables !== null && !isJsonObject(variables)) {
    return badRequest('"variables" must be an object');
  }
  if (operationName !== null && typeof operationName !== "string") {
    return badRequest('"operationName" must be a string');
  }
  // Some clients send an empty name for an operation that has none.
  return { query, variables, operationName: operationName || null };
}

/**
 * Runs requests against one schema. Keep it in a constant, outside the firmware's RAM: like the
 * schema, the documents it remembers follow from their text alone, so no answer depends on them.
 */
export class GraphqlService<Context> {
  private built: GraphQLSchema | undefined;
  /** Valid documents by their text, the least recently used first. */
  private readonly documents = new Map<string, DocumentNode>();

  /**
   * There is a resolver for each top-level field, which refuses by returning a `GraphQLError`.
   * Anything else that it throws ends the event, as it would outside GraphQL.
   */
  constructor(private readonly definitions: string, private readonly resolvers: object) {}

  private get schema(): GraphQLSchema {
    return this.built ??= buildSchema(this.definitions);
  }

  execute({ query, variables, operationName }: GraphqlRequest, context: Context): ExecutionResult {
    const document = this.documents.get(query) ?? this.compile(query);
    if ("errors" in document) return document;
    this.remember(query, document);
    const excess = checkCopies(document, operationName, variables ?? {});
    if (excess) return { errors: [excess] };
    const result = executeSync({
      schema: this.schema,
      document,
      rootValue: this.resolvers,
      contextValue: context,
      variableValues: variables,
      operationName,
    });
    for (const { originalError } of result.errors ?? []) {
      if (originalError && !(originalError instanceof GraphQLError)) throw originalError;
    }
    return result;
  }

  private compile(query: string): DocumentNode | { errors: readonly GraphQLError[] } {
    try {
      const document = parseWithinLimits(query);
      const errors = validate(this.schema, document, undefined, {
        maxErrors: MAX_VALIDATION_ERRORS,
      });
      return errors.length > 0 ? { errors } : document;
    } catch (error) {
      if (error instanceof GraphQLError) return { errors: [error] };
      throw error;
    }
  }

  private remember(query: string, document: DocumentNode): void {
    if (query.length > MAX_CACHED_CHARACTERS) return;
    this.documents.delete(query);
    this.documents.set(query, document);
    const [oldest] = this.documents.keys();
    if (this.documents.size > MAX_CACHED_DOCUMENTS) this.documents.delete(oldest);
  }
}
