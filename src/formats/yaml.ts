// Writes plain JSON as YAML.

import { stringify } from 'yaml'
import type { Json } from '../rdf/json.js'
import { pause } from '../util/pacing.js'
import type { RenderInput } from './format.js'
import { toPlain } from './plain.js'

/** More values than this are written in pieces, between which other requests run. */
const MAX_AT_ONCE = 1000

// Older parsers would take an unquoted "no" for false, and a date for a time.
const toYaml = (json: Json): string =>
  stringify(json, { compat: 'yaml-1.1', aliasDuplicateObjects: false })

const indented = (text: string): string => text.replace(/(^|\n)(?=[^\n])/g, '$1  ')

function weightOf(json: Json): number {
  if (typeof json === 'string') return 1 + (json.length >> 8)
  return json && typeof json === 'object'
    ? Object.values(json).reduce((sum: number, part: Json) => sum + weightOf(part), 1)
    : 1
}

/**
 * Writes large JSON part by part, with pauses. That works because block YAML is the concatenation
 * of its parts.
 */
async function inParts(json: Json): Promise<string> {
  if (!json || typeof json !== 'object' || weightOf(json) <= MAX_AT_ONCE) return toYaml(json)
  const isList = Array.isArray(json)
  const blocks: string[] = []
  let [run, size]: [[string, Json][], number] = [[], 0]
  const flush = async (): Promise<void> => {
    if (run.length > 0)
      blocks.push(toYaml(isList ? run.map(([, part]) => part) : Object.fromEntries(run)))
    ;[run, size] = [[], 0]
    await pause()
  }
  for (const [key, part] of Object.entries(json) as [string, Json][]) {
    const own = weightOf(part)
    const isSplit =
      own > MAX_AT_ONCE && typeof part === 'object' && (isList || /^\w{2,99}$/.test(key))
    if (isSplit || size + own > MAX_AT_ONCE) await flush()
    if (isSplit)
      blocks.push(
        isList ? `-\n` : toYaml({ [key]: 0 }).replace(/ 0\n$/, '\n'),
        indented(await inParts(part)),
      )
    else {
      run.push([key, part])
      size += own
    }
  }
  await flush()
  return blocks.join('')
}

export function write(document: RenderInput): Promise<string> {
  return inParts(toPlain(document))
}
