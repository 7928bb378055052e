/** The schemes under which editors open a file as it once was, such as on the old side of a diff. */
const OLD_VERSION = /^(git|gitfs|gitlens|hg|svn|jj|pr|review|vscode-local-history|fugitive|diffview|gitsigns):/i;

/** Such a text is not part of the workspace: its errors cannot be mended, and its symbols are there already. */
export function isOldVersion(uri: string): boolean {
  return OLD_VERSION.test(uri);
}
