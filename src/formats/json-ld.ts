import { parseJson } from '../rdf/json.js'
import { compact } from './compaction.js'
import type { Format } from './format.js'

const read: Format['read'] = (text, { limits }) => ({ json: parseJson(text, limits) })

export const jsonLd = {
  mediaType: 'application/ld+json',
  rdf: true,
  read,
  write: ({ node, model, context }) => JSON.stringify(compact(node, model, context)),
} satisfies Format

export const json: Format = { mediaType: 'application/json', read }

export const mergePatch: Format = { mediaType: 'application/merge-patch+json', read }
