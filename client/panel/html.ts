import { randomBytes } from "node:crypto";
import { Uri, type Webview } from "vscode";

/** The page's shell. It holds nothing of the user's: all of that arrives in messages, and becomes text nodes. */
export function pageHtml(webview: Webview, assets: Uri): string {
  const nonce = randomBytes(18).toString("base64");
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    "base-uri 'none'",
    "form-action 'none'",
    // With no policy to make trusted HTML, the browser refuses to parse any string as markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join("; ");
  const addressOf = (name: string): string => webview.asWebviewUri(Uri.joinPath(assets, name)).toString();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" nonce="${nonce}" href="${addressOf("panel.css")}">
<title>Obligo Proof</title>
</head>
<body><script nonce="${nonce}" src="${addressOf("panel.js")}"></script></body>
</html>`;
}
