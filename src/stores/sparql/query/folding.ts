// Ignores case, accents and Unicode form in SPARQL, which has no function for that. A search becomes
// a regular expression that lists each letter's variants.

import type { TextMatch } from '../../../model/query.js'
import { xsd } from '../../../rdf/namespaces.js'
import { literal } from '../../../rdf/terms.js'
import { append } from '../../../util/collections.js'
import { ACCENTS, fold } from '../../../util/folding.js'
import { once } from '../../../util/once.js'
import { iri, sparql, type Sparql } from '../syntax.js'

/** The longest text that one character stands for in a search, as `ﬃ` does for three letters. */
const MAX_EXPANSION = 3

/** By folded text, the other characters that fold to it. */
const sourcesByFolded = once(() => {
  const sources = new Map<string, string[]>()
  const basicPlane = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code))
  const changing = basicPlane
    .join(' ')
    .match(
      /[\p{Changes_When_NFKC_Casefolded}\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Arabic}’]/gu,
    )
  for (const character of changing ?? []) {
    const folded = fold(character)
    if (folded !== character && folded.length <= MAX_EXPANSION) append(sources, folded, character)
  }
  return sources
})

const escaped = (text: string): string => text.replace(/[\\|.?*+(){}[\]^$-]/g, '\\$&')

const oneOf = (characters: readonly string[]): string =>
  `[${escaped(characters.join(''))}][${ACCENTS}]*`

/** Returns the expression that matches one letter of a folded text. */
function letterPattern(letter: string): string {
  const upper = letter.toUpperCase()
  const own = oneOf([
    letter,
    ...(sourcesByFolded().get(letter) ??
      (fold(upper) === letter ? Array.from(upper).slice(0, 1) : [])),
  ])
  const decomposed = letter.normalize('NFD')
  return decomposed === letter ? own : `(${own}|${decomposed})`
}

/** Characters that stand for several letters of a search, up to the position `end`. */
interface Shortcut {
  readonly end: number
  readonly sources: readonly string[]
}

/**
 * Returns, for each position, the characters such as `ß` that stand for letters from there on. At an
 * open end, a character may stand for more letters than the search has.
 */
function shortcutsIn(
  letters: readonly string[],
  opensStart: boolean,
  opensEnd: boolean,
): Shortcut[][] {
  const found = letters.map(() => new Map<number, string[]>())
  for (const [folded, sources] of sourcesByFolded()) {
    const part = Array.from(folded)
    const first = opensStart ? 1 - part.length : 0
    const last = letters.length - (opensEnd ? 1 : part.length)
    for (let at = first; part.length > 1 && at <= last; at++) {
      if (!part.every((letter, n) => (letters[at + n] ?? letter) === letter)) continue
      const end = Math.min(at + part.length, letters.length)
      for (const source of sources)
        append(found[Math.max(at, 0)] as Map<number, string[]>, end, source)
    }
  }
  return found.map((ends) => Array.from(ends, ([end, sources]) => ({ end, sources })))
}

/** The most letters over which overlapping shortcuts are tried, since each doubles the expression. */
const MAX_OVERLAP = 6

/** Returns a regular expression that matches where the folded value would hold the folded text. */
function searchPattern(text: string, match: TextMatch): string {
  const letters = Array.from(fold(text))
  const [opensStart, opensEnd] = [match === 'partial' || match === 'end', match !== 'end']
  const shortcuts = shortcutsIn(letters, opensStart, opensEnd)
  const between = (from: number, to: number): string => {
    if (from === to) return ''
    const ways = [
      letterPattern(letters[from] ?? '') + between(from + 1, to),
      ...(shortcuts[from] ?? []).flatMap(({ end, sources }) =>
        end <= to ? oneOf(sources) + between(end, to) : [],
      ),
    ]
    return ways.length > 1 ? `(${ways.join('|')})` : ways.join()
  }
  let pattern = ''
  for (let [from, to] = [0, 1]; from < letters.length; [from, to] = [to, to + 1]) {
    for (let at = from; at < to && at < from + MAX_OVERLAP; at++)
      to = Math.max(to, ...(shortcuts[at] ?? []).map(({ end }) => end))
    pattern += between(from, to)
  }
  const start = match === 'wordStart' ? String.raw`(^|[^\p{L}\p{N}\p{M}])` : opensStart ? '' : '^'
  return start + pattern + (opensEnd ? '' : '$')
}

const NOT_PLAIN = '[^ -~]'

/**
 * Returns a regular expression that matches at least the values that `searchPattern` does: those
 * with the folded text in either case, and all that are not printable ASCII.
 */
function candidatePattern(text: string): string {
  const folded = fold(text)
  if (RegExp(NOT_PLAIN).test(folded)) return NOT_PLAIN
  const plain = escaped(folded).replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`)
  return plain && `${plain}|${NOT_PLAIN}`
}

/** Returns a test for a search. Trying the short expression first is three times as fast on Virtuoso. */
export function searchTest(value: Sparql, text: string, match: TextMatch): Sparql {
  const exact = sparql`REGEX(${asText(value)}, ${literal(searchPattern(text, match))})`
  const candidates = candidatePattern(text)
  return candidates
    ? sparql`IF(REGEX(STR(${value}), ${literal(candidates)}), ${exact}, false)`
    : exact
}

/** Returns a value's text. Virtuoso matches the result of `STR` byte by byte, and this by character. */
const asText = (value: Sparql): Sparql => sparql`STRDT(STR(${value}), ${iri(xsd.string)})`
