/** Something the user can act on. Its message is one line, shown without a stack trace. */
export class Failure extends Error {}

/** The user asked for something that does not exist or cannot be read as given. */
export class UsageError extends Failure {}

/** Non-volatile memory could not be written, or did not give back what was written. */
export class StorageError extends Failure {
  constructor(readonly kind: "damaged" | "unwritable", message: string) {
    super(message);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Gives what throws an error on, with a failure's message saying which part of a file led to it. */
export function atPlace(place: string | undefined): (error: unknown) => never {
  return (error) => {
    if (place && error instanceof Failure) error.message = `${place}: ${error.message}`;
    throw error;
  };
}
