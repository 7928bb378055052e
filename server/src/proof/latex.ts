// A proof as a whole LaTeX document, using only packages that every TeX installation has.

import { escapeLatex } from "./latex-escape";
import { treesOf } from "./latex-trees";
import type { OutlineLine, Proof, UnitOutline } from "./proof";
import { lineText } from "./text";

/** Deeper lines are set at this depth, so that there is room left for their text. */
const MAX_DEPTH = 24;

const PREAMBLE = String.raw`\documentclass{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{amsmath,amssymb,graphicx,color}
\setlength{\parindent}{0pt}
\frenchspacing
\definecolor{faint}{gray}{0.75}
\definecolor{state}{rgb}{0.1,0.25,0.6}

% A line of an outline: its depth, its text and its rule.
\newcommand{\outlineline}[3]{{\small\leftskip=\dimexpr 1.2em*#1+2em\relax\rightskip=9em plus 1fil\parfillskip=0pt
  \leavevmode\hskip-2em{\ttfamily #2}\nobreak
  \ifx\relax#3\relax\hfill\else{\color{faint}\ \dotfill}\rlap{\ \scshape\footnotesize #3}\fi\par}}
\newcommand{\state}[1]{\leavevmode{\color{state}#1}}
% A character that pdfLaTeX has no glyph for.
\newcommand{\codepoint}[1]{{\setlength{\fboxsep}{1pt}\fbox{\tiny U+#1}}}

% A rule's name, its premises and its conclusion.
\newcommand{\infer}[3]{\vbox{\offinterlineskip\halign{\hfil##\hfil&##\cr
  $\strut#2$\cr\leaders\hrule height.4pt\hfill&\smash{\lower1.5pt\hbox{\,\scriptsize\scshape #1}}\cr
  \noalign{\kern1.5pt}$\strut#3$\cr}}}
\newcommand{\triple}[3]{{\color{state}\{#1\}}\;#2\;{\color{state}\{#3\}}}
\newcommand{\definition}[2]{{\small$#1 = #2$\par}}
\newsavebox{\tree}
\newcommand{\derivation}[2]{\par\bigskip\sbox{\tree}{\footnotesize$#1\;#2$}%
  \centerline{\ifdim\wd\tree>\linewidth\resizebox{\linewidth}{!}{\usebox{\tree}}\else\usebox{\tree}\fi}}
`;

const KEY = String.raw`Premises of the form $A \Rrightarrow A$ are left out.\par\medskip`;

export function latexOf({ outlines, derivation, note }: Proof): string {
  const body = outlines.flatMap(outlineLatex);
  const trees = derivation ? ["", "\\section*{Derivation}", KEY, ...treesOf(derivation)] : [];
  const remark = note ? ["", `\\bigskip ${escapeLatex(note)}`] : [];
  const document = ["\\begin{document}", "\\section*{Proof outline}", ...body, ...trees, ...remark, "\\end{document}"];
  return `${PREAMBLE}\n${document.join("\n")}\n`;
}

function outlineLatex({ procedure, lines }: UnitOutline): readonly string[] {
  const title = procedure === undefined ? "Main thread" : `Procedure {\\mdseries\\ttfamily ${escapeLatex(procedure)}}`;
  return ["", `\\subsection*{${title}}`, ...lines.map(lineLatex)];
}

function lineLatex(line: OutlineLine): string {
  const text = escapeLatex(lineText(line));
  const shown = line.kind === "state" ? `\\state{${text}}` : text;
  return `\\outlineline{${Math.min(line.depth, MAX_DEPTH)}}{${shown}}{${escapeLatex(line.rule ?? "")}}`;
}
