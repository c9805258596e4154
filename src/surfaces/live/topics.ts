// Matches IRIs against Mercure's topic selectors.

import { messageOf, Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { parseTemplate, type Operator } from '../../model/uri-template.js'
import { resolveLink, toUri } from '../../rdf/iri.js'

/** The characters at which an expression ends, by its operator. */
const STOPS: Readonly<Record<Operator, string>> = {
  '': '/?#',
  '.': '/?#',
  ';': '/?#',
  '/': '?#',
  '?': '/#',
  '&': '/#',
  '+': '',
  '#': '',
}

/**
 * Returns a test for a topic selector: `*`, an IRI, or a URI template. It may be relative to the
 * base.
 */
export function selectorFor(topic: string, base: string): (iri: string) => boolean {
  if (topic === '*') return () => true
  try {
    const { parts } = parseTemplate(topic.startsWith('/') ? resolveLink(topic, base) : topic)
    const steps = parts.map((part) => (typeof part === 'string' ? toUri(part) : part))
    return (iri) => {
      // Track every position that the parts so far can reach. A regular expression from a client's
      // template could backtrack for ever.
      const text = toUri(iri)
      let ends = [0]
      for (const step of steps) {
        if (typeof step !== 'string') ends = spread(text, ends, STOPS[step.operator])
        else ends = ends.filter((at) => text.startsWith(step, at)).map((at) => at + step.length)
      }
      return ends.includes(text.length)
    }
  } catch (error) {
    throw new Problem(
      'bad-parameter',
      `The topic ${quote(topic)} is not a URI template: ${messageOf(error)}.`,
    )
  }
}

function spread(text: string, starts: readonly number[], stops: string): number[] {
  const ends: number[] = []
  for (let at of starts) {
    if (at <= (ends.at(-1) ?? -1)) continue
    do ends.push(at)
    while (at < text.length && !stops.includes(text.charAt(at++)))
  }
  return ends
}
