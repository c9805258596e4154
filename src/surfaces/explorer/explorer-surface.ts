// The explorer: every resource as a page for browsers, with its files and Swagger UI. Its code is
// loaded by the first page.

import { parse as parseCookies } from 'cookie'
import type { HttpFormat } from '../../http/negotiation.js'
import { represent, type Representation } from '../../http/representation.js'
import { PAGE_HEADERS, serveStatic } from '../../http/static.js'
import { markupEscapeBytes } from '../../model/tree.js'
import type { Surface } from '../surface.js'

const htmlFormat: HttpFormat = {
  mediaType: 'text/html',
  rdf: true,
  headers: PAGE_HEADERS,
  // A page holds its data a second time, as JSON-LD.
  extraBytes: ({ node }, bytes) => bytes + markupEscapeBytes(node),
  write: async (...given) => (await import('./pages.js')).renderDocument(...given),
  writeProblem: async (...given) => (await import('./pages.js')).renderFailure(...given),
}

/** Adds HTML to the formats, and serves what its pages load. */
export const explorerSurface: Surface = {
  formats: [htmlFormat],
  // The cookie signs in for reading only, so that no other site can write with it.
  readToken: ({ method, headers: { cookie } }) =>
    cookie && (method === 'GET' || method === 'HEAD')
      ? parseCookies(cookie)['boxturtle_token'] || undefined
      : undefined,
  mount({ model }) {
    const [folder, swagger] = [
      `${model.documentationUrl}/explorer/`,
      `${model.documentationUrl}/docs`,
    ]
    return {
      // A page needs its files even to show that a token has expired.
      isAnonymous: (iri) => iri.startsWith(folder),
      claim(http) {
        const { iri } = http.address
        const name =
          iri === swagger ? 'swagger.html' : iri.startsWith(folder) && iri.slice(folder.length)
        return (
          name !== false &&
          loadAsset(name).then((asset) => asset !== undefined && (() => serveStatic(http, asset)))
        )
      },
    }
  },
}

const assets = new Map<string, Representation>()

async function loadAsset(name: string): Promise<Representation | undefined> {
  const file = assets.has(name) ? undefined : await (await import('./assets.js')).readAsset(name)
  if (file) assets.set(name, represent(file.mediaType, file.text))
  return assets.get(name)
}
