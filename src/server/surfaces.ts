import type { Address } from '../http/address.js'
import { answerOtherMethod } from '../http/allow.js'
import type { Exchange } from '../http/http-context.js'
import { represent, send, type Representation } from '../http/respond.js'
import type { Model } from '../model/model.js'
import { PAGE_HEADERS } from '../surfaces/explorer/explorer-surface.js'
import { HUB_PATH } from '../surfaces/live/feed.js'

type Surface = (exchange: Exchange) => Promise<void>

/** What answers at an address that is not a resource. Each loads its code on first use. */
export function surfaceFor({
  address,
  site: { model, live },
  settings,
}: Exchange): Surface | undefined {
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

async function graphql(exchange: Exchange): Promise<void> {
  if (exchange.method === 'OPTIONS') answerOtherMethod(exchange, ['GET', 'POST'])
  else await (await import('../surfaces/graphql/serve-graphql.js')).serveGraphql(exchange)
}

async function subscribe(exchange: Exchange): Promise<void> {
  if (exchange.method !== 'GET') answerOtherMethod(exchange, ['GET'])
  else (await exchange.site.live?.hub())?.subscribe(exchange)
}

/** These are the same for everyone, and a page needs them even to show that a token has expired. */
export function isAsset({ iri }: Address, { address }: Model): boolean {
  return iri.startsWith(address) && iri.startsWith('/explorer/', address.length)
}

function readOnly(make: (exchange: Exchange) => Promise<Representation | undefined>): Surface {
  return async (exchange) => {
    const representation = await make(exchange)
    if (!representation) return exchange.next()
    if (exchange.method !== 'GET') return answerOtherMethod(exchange, ['GET'])
    exchange.res.set(PAGE_HEADERS)
    send(exchange, representation)
  }
}

async function openApi({ site }: Exchange): Promise<Representation> {
  const { openApiOf } = await import('../surfaces/openapi/document.js')
  return represent('application/json', JSON.stringify(openApiOf(site.model)))
}

const assets = new Map<string, Representation>()

async function asset(name: string): Promise<Representation | undefined> {
  const file = assets.has(name)
    ? undefined
    : await (await import('../surfaces/explorer/assets.js')).readAsset(name)
  if (file) assets.set(name, represent(file.mediaType, file.text))
  return assets.get(name)
}
