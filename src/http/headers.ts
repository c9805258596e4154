// Builds header values, with their escaping.

import type { Response } from 'express'
import { toUri } from '../rdf/iri.js'

/** Adds to a comma-separated header, on one line: some clients read only the first. */
export function appendHeader(res: Response, name: string, value: string): void {
  const earlier = res.getHeader(name)
  res.setHeader(
    name,
    earlier === undefined
      ? value
      : `${Array.isArray(earlier) ? earlier.join(', ') : earlier}, ${value}`,
  )
}

export function addVary(res: Response, name: string): void {
  if (!String(res.getHeader('Vary')).toLowerCase().split(/, */).includes(name.toLowerCase()))
    appendHeader(res, 'Vary', name)
}

export function formatLink(
  target: string,
  rel: string,
  attributes: Readonly<Record<string, string>> = {},
): string {
  let link = `<${toUri(target)}>; rel=${quoted(rel)}`
  for (const name in attributes)
    link += `; ${name.replace(/[^\w*-]/g, '')}=${quoted(String(attributes[name]))}`
  return link
}

export function addLink(res: Response, ...link: Parameters<typeof formatLink>): void {
  appendHeader(res, 'Link', formatLink(...link))
}

function quoted(text: string): string {
  const ascii = text.toWellFormed().replace(/[^ -~]+/g, encodeURIComponent)
  return `"${ascii.replace(/["\\]/g, '\\$&')}"`
}
