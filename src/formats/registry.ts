import { form } from './form.js'
import type { Format } from './format.js'
import { json, jsonLd, mergePatch } from './json-ld.js'
import { nQuads, nTriples } from './n-triples.js'
import { n3, trig, turtle } from './turtle.js'

/** In order of preference. */
export const FORMATS: readonly Format[] = [
  jsonLd,
  turtle,
  nTriples,
  nQuads,
  n3,
  trig,
  json,
  mergePatch,
  form,
]
