// Reads whole RDF files, and remembers where each term stood for error messages.

import { readdir, readFile } from 'node:fs/promises'
import { extname, join } from 'node:path'
import type { Quad, Term } from '@rdfjs/types'
import { AuthoringError, type Location } from '../../errors/diagnostics.js'
import { FILE_LIMITS } from '../../errors/limits.js'
import { codeOf, messageOf, Problem, type Position } from '../../errors/problem.js'
import { listWithOr } from '../../errors/wording.js'
import { PENDING_BASE, rebase } from '../iri.js'
import { copyTerm, mapIri, mapTerms } from '../terms.js'
import { lookupIn } from './contexts.js'
import { parseJsonLd } from './json-ld.js'
import { parseJson } from './parse-json.js'
import { decodeText } from './text.js'
import { parseTurtle, type TurtleOptions, type TurtleSyntax } from './turtle.js'

export type Syntax = TurtleSyntax | 'JSON-LD' | 'RDF/XML'

const SYNTAXES = new Map<string, Syntax>([
  ['.ttl', 'Turtle'],
  ['.trig', 'TriG'],
  ['.nt', 'N-Triples'],
  ['.nq', 'N-Quads'],
  ['.jsonld', 'JSON-LD'],
  ['.json', 'JSON-LD'],
  ['.rdf', 'RDF/XML'],
  ['.owl', 'RDF/XML'],
  ['.xml', 'RDF/XML'],
])

export interface RdfFile {
  /** Relative IRIs stand under `PENDING_BASE`. */
  readonly quads: Quad[]
  readonly prefixes: Record<string, string>
}

const locations = new WeakMap<Term, Location>()

/** Returns where a term stood in its file. It goes by object identity, not by value. */
export function locationOf(term: Term): Location | undefined {
  return locations.get(term)
}

/** Returns a copy of a term that has a location. */
export function withLocation(term: Term, location: Location): Term {
  const copy = copyTerm(term)
  locations.set(copy, location)
  return copy
}

/** Moves IRIs from one base to another. Terms keep their locations. */
export function rebaseQuads(quads: Iterable<Quad>, from: string, to: string): Quad[] {
  const move = (term: Term): Term => {
    const moved = mapIri(term, (iri) => rebase(iri, from, to))
    const location = locations.get(term)
    if (location) locations.set(moved, location)
    return moved
  }
  return Array.from(quads, (q) => mapTerms(q, move))
}

export function syntaxOf(file: string): Syntax {
  const syntax = SYNTAXES.get(extname(file).toLowerCase())
  if (syntax) return syntax
  const message = 'The name of this file does not say which RDF syntax it holds.'
  const fix = `End it with ${listWithOr(SYNTAXES.keys())}.`
  throw new AuthoringError([{ severity: 'error', message, fix, at: { file } }])
}

/** Reads a file. `contexts` are the JSON-LD context documents that it may name, by URL. */
export async function readRdfFile(
  file: string,
  contexts?: Readonly<Record<string, object>>,
): Promise<RdfFile> {
  const syntax = syntaxOf(file)
  const prefixes: Record<string, string> = {}
  let lines: string[] = []
  const locate = (position?: Position): Location => ({
    file,
    ...position,
    source: position && lines[position.line - 1],
  })
  try {
    const saved = decodeText(await readFile(file))
    // Git and editors on Windows rewrite every line break of a project's files, also those inside a
    // long string.
    const isRewritten = /\r\n\s*$/.test(saved) && !/(?<!\r)\n/.test(saved)
    const text = isRewritten ? saved.replaceAll('\r\n', '\n') : saved
    lines = text.split(/\r\n?|\n/)
    if (syntax === 'JSON-LD') {
      const quads = await parseJsonLd(parseJson(text, FILE_LIMITS), {
        base: PENDING_BASE,
        contexts: lookupIn(contexts),
      })
      for (const q of quads) for (const term of [q.subject, q.object]) locations.set(term, { file })
      return { quads, prefixes }
    }
    const options: Omit<TurtleOptions, 'syntax'> = {
      base: PENDING_BASE,
      onPrefix: (prefix, namespace) => (prefixes[prefix] = namespace),
      onTerm: (term, position) => locations.has(term) || locations.set(term, locate(position)),
    }
    const quads =
      syntax === 'RDF/XML'
        ? await (await import('./rdf-xml.js')).parseRdfXml(text, options)
        : parseTurtle(text, { ...options, syntax })
    return { quads, prefixes }
  } catch (error) {
    throw fileError(error, locate)
  }
}

export function fileError(error: unknown, locate: (at?: Position) => Location): AuthoringError {
  const { hint: fix, position } = error instanceof Problem ? error.options : {}
  const message = codeOf(error) === 'ENOENT' ? 'There is no such file.' : messageOf(error)
  return new AuthoringError([{ severity: 'error', message, fix, at: locate(position) }])
}

/** Lists the RDF files in a folder and below it, sorted. Hidden files and `.xml` are left out. */
export async function listRdfFiles(folder: string): Promise<string[]> {
  const names = await readdir(folder, { recursive: true }).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return []
    throw error
  })
  return names
    .filter(
      (name) => SYNTAXES.has(extname(name).toLowerCase()) && !/(^|[\\/])\.|\.xml$/i.test(name),
    )
    .sort()
    .map((name) => join(folder, name))
}
