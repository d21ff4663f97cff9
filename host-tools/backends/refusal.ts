import { Status } from "../../bus/net/api.ts";
import { Failure } from "../../firmware/errors.ts";

export const HttpStatus = { ...Status, created: 201, forbidden: 403, unavailable: 503 } as const;

/** Ends a request, and its transaction, with an HTTP status. */
export class HttpRefusal extends Failure {
  constructor(readonly status: number, reason: string) {
    super(reason);
  }
}

/** Any other failure is the server's own, such as a full disk, so the client should try again. */
export function statusOf(failure: Failure): number {
  return failure instanceof HttpRefusal ? failure.status : HttpStatus.unavailable;
}
