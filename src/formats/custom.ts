// Adapts the formats that users supply through the option `formats`.

import type { Quad } from '@rdfjs/types'
import { messageOf, Problem } from '../errors/problem.js'
import { flatten } from '../model/tree.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import type { Format } from './format.js'
import { toPlain } from './plain.js'
import { withoutRepeats } from './triples/repeats.js'

/**
 * A format of your own. It sees only what the agent may read, and what it reads is validated.
 *
 * @example
 * { mediaType: 'application/toml', write: ({ json }) => TOML.stringify(json), read: TOML.parse }
 */
export interface CustomFormat {
  readonly mediaType: string
  /** For `?_format=`. */
  readonly name?: string
  /**
   * Writes a response. `json` is the plain JSON, an object or for a page an array, and `quads` is
   * the same as RDF.
   */
  write?(shown: { json: unknown; quads: Quad[] }): string | Promise<string>
  /** Parses a body into JSON with the class's keys. An error that it throws becomes a 400. */
  read?(text: string): unknown
}

export function fromCustom(custom: CustomFormat): Format {
  const { mediaType, name } = custom
  if (!/^[\w.+-]+\/[\w.+-]+$/.test(mediaType))
    throw new TypeError(`A format needs a media type with no parameters, not "${mediaType}".`)
  const [write, read] = [custom.write?.bind(custom), custom.read?.bind(custom)]
  return {
    mediaType: mediaType.toLowerCase(),
    name,
    isBareList: true,
    write:
      write &&
      ((document) =>
        write({ json: toPlain(document), quads: flatten(withoutRepeats(document.node)) })),
    read:
      read &&
      (async (text, { limits }) => {
        const json = await Promise.resolve(text)
          .then(read)
          .catch((error: unknown) => {
            throw new Problem(
              'malformed-body',
              `The body is not valid ${mediaType}: ${messageOf(error)}`,
            )
          })
        return { json: parseJson(JSON.stringify(json ?? null), limits) }
      }),
  }
}
