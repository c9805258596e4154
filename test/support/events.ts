import { once } from 'node:events'
import { get } from 'node:http'
import { afterTest } from './cleanup.js'
import { eventually } from './cli.js'

/** An open subscription to the hub. `received(n)` waits for exactly n events. */
export async function subscribe(base, topics, headers = {}) {
  const query = new URLSearchParams([topics].flat().map((topic) => ['topic', topic]))
  const request = get(`${base.replace('localhost', '127.0.0.1')}.well-known/mercure?${query}`, {
    headers,
  })
  afterTest(() => request.destroy())
  const [response] = await once(request, 'response')
  let text = ''
  response
    .setEncoding('utf8')
    .on('data', (chunk) => (text += chunk))
    .on('error', () => {})
  const events = () =>
    Array.from(text.matchAll(/^id: (.*)\ndata: (.*)\n\n/gm), ([, id, data]) => ({
      id,
      ...JSON.parse(data),
    }))
  const received = (count) =>
    eventually(() => {
      if (events().length !== count)
        throw new Error(`Expected ${count} events in: ${text.slice(0, 2000)}`)
      return events()
    }, 5000)
  return { response, events, received }
}

export const graphql = async ({ post }, query, variables?) =>
  (await post('/graphql', { query, variables }, { 'content-type': 'application/json' })).body
