import type { Address } from '../http/address.js'
import { answerOtherMethod } from '../http/allow.js'
import type { HttpContext } from '../http/http-context.js'
import { represent, send, type Representation } from '../http/respond.js'
import type { Model } from '../model/model.js'
import { PAGE_HEADERS } from '../surfaces/explorer/explorer-surface.js'
import { HUB_PATH } from '../surfaces/live/feed.js'

type Surface = (http: HttpContext) => Promise<void>

/** What answers at an address that is not a resource. Each loads its code on first use. */
export function surfaceFor({
  address,
  mounted: { model, live },
  settings,
}: HttpContext): Surface | undefined {
  const path = address.iri.slice(model.base.length)
  if (path === 'graphql' && settings.graphql) return graphql
  if (path === HUB_PATH && live) return subscribe
  if (!address.iri.startsWith(model.address)) return undefined
  const name = address.iri.slice(model.address.length)
  if (name === '/openapi.json') return readOnly(openApi)
  if (settings.explorer === false) return undefined
  if (name === '/docs') return readOnly(() => asset('swagger.html'))
  return isAsset(address, model)
    ? readOnly(() => asset(name.slice('/explorer/'.length)))
    : undefined
}

async function graphql(http: HttpContext): Promise<void> {
  if (http.method === 'OPTIONS') answerOtherMethod(http, ['GET', 'POST'])
  else await (await import('../surfaces/graphql/serve-graphql.js')).serveGraphql(http)
}

async function subscribe(http: HttpContext): Promise<void> {
  if (http.method !== 'GET') answerOtherMethod(http, ['GET'])
  else (await http.mounted.live?.hub())?.subscribe(http)
}

/** These are the same for everyone, and a page needs them even to show that a token has expired. */
export function isAsset({ iri }: Address, { address }: Model): boolean {
  return iri.startsWith(address) && iri.startsWith('/explorer/', address.length)
}

function readOnly(make: (http: HttpContext) => Promise<Representation | undefined>): Surface {
  return async (http) => {
    const representation = await make(http)
    if (!representation) return http.next()
    if (http.method !== 'GET') return answerOtherMethod(http, ['GET'])
    http.res.set(PAGE_HEADERS)
    send(http, representation)
  }
}

async function openApi({ mounted }: HttpContext): Promise<Representation> {
  const { buildOpenApi } = await import('../surfaces/openapi/document.js')
  return represent('application/json', JSON.stringify(buildOpenApi(mounted.model)))
}

const assets = new Map<string, Representation>()

async function asset(name: string): Promise<Representation | undefined> {
  const file = assets.has(name)
    ? undefined
    : await (await import('../surfaces/explorer/assets.js')).readAsset(name)
  if (file) assets.set(name, represent(file.mediaType, file.text))
  return assets.get(name)
}
