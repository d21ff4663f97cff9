import {
  getNullableType,
  type GraphQLInputType,
  isInputObjectType,
  isListType,
  isNonNullType,
} from "graphql";
import { isJsonObject } from "../api.ts";

/** A copy of an argument without the optional fields that say nothing: nulls and empty lists. */
export function withoutBlanks<Value>(value: Value, declared: GraphQLInputType): Value {
  const type = getNullableType(declared);
  if (Array.isArray(value) && isListType(type)) {
    return value.map((item) => withoutBlanks(item, type.ofType)) as Value;
  }
  if (!isJsonObject(value) || !isInputObjectType(type)) return value;
  const fields = type.getFields();
  const kept: Record<string, unknown> = {};
  for (const name in value) {
    const member = value[name];
    const blank = member === null || (Array.isArray(member) && member.length === 0);
    if (blank && !isNonNullType(fields[name].type)) continue;
    kept[name] = withoutBlanks(member, fields[name].type);
  }
  return kept as Value;
}
