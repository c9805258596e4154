// `--context URL=FILE`: local copies of JSON-LD contexts, since none is ever fetched.

import { readFileSync } from 'node:fs'
import { InvalidArgumentError, type Option } from 'commander'
import { FILE_LIMITS } from '../errors/limits.js'
import { messageOf } from '../errors/problem.js'
import { isJsonObject, type JsonObject } from '../rdf/json.js'
import { parseJson } from '../rdf/parse/parse-json.js'
import { decodeText } from '../rdf/parse/text.js'
import { flag } from './flags.js'

/** Context documents, by URL. */
export type Contexts = Readonly<Record<string, JsonObject>>

export interface ContextFlags {
  readonly context?: Contexts
}

export function contextFlag(): Option {
  return flag(
    '--context <url=file>',
    'a local copy of a JSON-LD context; may be repeated',
  ).argParser(addContexts)
}

/** Reads the files of one flag. Its variable takes several pairs, with commas. */
function addContexts(text: string, earlier: Contexts = {}): Contexts {
  const entries = text.split(/,\s*(?=https?:)/).map((pair): [string, JsonObject] => {
    const [, url = '', file] = /^(.+)=(.+)$/.exec(pair) ?? []
    if (!file) throw new InvalidArgumentError('Give it as URL=FILE.')
    try {
      const json = parseJson(decodeText(readFileSync(file)), FILE_LIMITS)
      if (!isJsonObject(json) || !('@context' in json)) throw new Error('It has no "@context".')
      // jsonld.js needs objects that have a prototype.
      return [url, structuredClone(json)]
    } catch (error) {
      throw new InvalidArgumentError(`${file} cannot be used: ${messageOf(error)}`)
    }
  })
  return { ...earlier, ...Object.fromEntries(entries) }
}
