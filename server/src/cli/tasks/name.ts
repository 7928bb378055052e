/** The hidden command that a worker thread is started with. Asking Node which thread this is would slow every start. */
export const TASK_COMMAND = "serve-tasks";
