import { UsageError } from "../../firmware/errors.ts";
import { DecodeError, type Format, type Input, type StreamFormat } from "./format.ts";
import { FORMATS } from "./mod.ts";

/** The name of the one format whose marks the input bears. */
export async function recognise(input: Input): Promise<string> {
  const formats = await Promise.all(
    Object.entries(FORMATS).map(async ([name, { load }]) => ({ name, format: await load() })),
  );
  // Streams are asked first, since the others read all of the input.
  const stream = formats.find(({ format }) => "decodeEach" in format && bears(format, input));
  if (stream) return stream.name;
  const names = formats.filter(({ format }) => bears(format, input)).map(({ name }) => name);
  if (names.length === 1) return names[0];
  if (names.length > 1) throw new UsageError(`this could be ${names.join(" or ")}; name one`);
  throw new UsageError(
    `cannot tell the format${whyUnreadable(input)}; name one of ${Object.keys(FORMATS).join(", ")}`,
  );
}

function bears(format: Format | StreamFormat, input: Input): boolean {
  try {
    return format.recognises?.(input) ?? false;
  } catch (error) {
    if (error instanceof DecodeError) return false;
    throw error;
  }
}

function whyUnreadable(input: Input): string {
  try {
    input.bytes();
    return "";
  } catch (error) {
    if (error instanceof DecodeError) return ` (${error.message})`;
    throw error;
  }
}
