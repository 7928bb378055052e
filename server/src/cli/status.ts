/** How the command ends. */
export const STATUS = {
  success: 0,
  negativeVerdict: 1,
  /** Also for a path that cannot be read or written. */
  wrongCall: 2,
  noVerdict: 3,
} as const;

export type Status = (typeof STATUS)[keyof typeof STATUS];

const MILDEST_FIRST: readonly unknown[] = [STATUS.success, STATUS.noVerdict, STATUS.negativeVerdict, STATUS.wrongCall];

/** Records how one file fared. The command ends with the worst that was recorded. */
export function noteStatus(status: Status): void {
  if (MILDEST_FIRST.indexOf(status) > MILDEST_FIRST.indexOf(process.exitCode)) process.exitCode = status;
}

/** Ends the command with its message on standard error, and status 2. */
export class WrongCall extends Error {}

/** Why the system refused, such as "permission denied", without the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
