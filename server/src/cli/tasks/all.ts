/** Each is loaded when it is needed. */
export const TASKS = {
  check: async (): Promise<typeof import("./check").checkFile> => (await import("./check")).checkFile,
  decide: async (): Promise<typeof import("./decide").decideFile> => (await import("./decide")).decideFile,
} as const;

export type TaskName = keyof typeof TASKS;

export type TaskOf<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
