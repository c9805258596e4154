// Errors and warnings for the author of a description, each with its place in a file.

import { isAbsolute, relative } from 'node:path'

/** A place in one of the author's files. */
export interface Location {
  readonly file: string
  readonly line?: number
  readonly column?: number
  /** The text of that line. */
  readonly source?: string
}

/** Something wrong in the author's files, and what to do about it. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning'
  readonly message: string
  readonly fix?: string
  readonly at?: Location
}

/** Stops a boot or a command. Its message lists every diagnostic, as a compiler would. */
export class AuthoringError extends Error {
  override readonly name = 'AuthoringError'

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n\n'))
  }
}

export function formatDiagnostic({ severity, message, fix, at }: Diagnostic): string {
  const lines = [`${at ? `${formatLocation(at)}: ` : ''}${severity}: ${message}`]
  if (at?.source !== undefined) {
    lines.push(`  | ${at.source.replaceAll('\t', ' ')}`)
    if (at.column) lines.push(`  | ${' '.repeat(at.column - 1)}^`)
  }
  if (fix) lines.push(`  ${fix}`)
  return lines.join('\n')
}

export function formatLocation({ file, line, column }: Location): string {
  const short = isAbsolute(file) ? relative(process.cwd(), file) : file
  return [short.startsWith('..') ? file : short, line, column].filter(Boolean).join(':')
}

/** Returns the diagnostics that were not reported before. */
export function newDiagnostics(
  all: readonly Diagnostic[],
  known: readonly Diagnostic[],
): Diagnostic[] {
  return all.filter(({ message }) => !known.some((other) => other.message === message))
}
