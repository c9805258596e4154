// The HTTP client for a SPARQL endpoint.

import { setTimeout as sleep } from 'node:timers/promises'
import SimpleClient from 'sparql-http-client/SimpleClient.js'
import { OperatorError } from '../../errors/operator-error.js'
import { codeOf, Problem } from '../../errors/problem.js'
import { parseServiceUrl } from '../../errors/service-urls.js'
import { unusableAnswer, parseResults, type Solution } from './results.js'
import type { Sparql } from './syntax.js'

export interface EndpointOptions {
  /** The URL for queries. */
  readonly endpointUrl: string
  /** The URL for updates, where it differs. */
  readonly updateUrl?: string
  readonly user?: string
  readonly password?: string
  /** A bearer token, in place of a user and a password. */
  readonly token?: string
  /** How long one request to the endpoint may take. By default, 10,000. */
  readonly timeoutMs?: number
}

/** The endpoint answered with an error status, so nothing was changed. */
export class EndpointRefusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(`The endpoint answered ${status}: ${message}`)
  }

  /** Whether the request lost to another transaction. */
  get isConflict(): boolean {
    return (
      this.status === 409 || /deadlock|40001|ConcurrentModification|conflict/i.test(this.message)
    )
  }
}

const BACKOFF_MS = [50, 200]
const PASSING = [429, 502, 503]

export function refusalOf(error: unknown): EndpointRefusal | undefined {
  return error instanceof Problem && error.cause instanceof EndpointRefusal
    ? error.cause
    : undefined
}

/**
 * Speaks the SPARQL protocol, and turns each way that it can fail into a problem for the client.
 */
export class Endpoint {
  readonly #urls: { endpointUrl: string; updateUrl: string }
  readonly #headers: Record<string, string> = {}
  readonly #timeoutMs: number

  constructor(options: EndpointOptions) {
    const [query, update] = [
      parseUrl(options.endpointUrl),
      parseUrl(options.updateUrl ?? options.endpointUrl),
    ]
    const {
      user = decodeURIComponent(query.username),
      password = decodeURIComponent(query.password),
      token,
    } = options
    if (token && !/^[!-~]+$/.test(token))
      throw new OperatorError(
        'The SPARQL token holds spaces or other characters that a header cannot.',
      )
    if (token) this.#headers['Authorization'] = `Bearer ${token}`
    else if (user)
      this.#headers['Authorization'] =
        `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`
    // Errors quote URLs, so credentials must not stay in them.
    for (const url of [query, update]) url.username = url.password = ''
    this.#urls = { endpointUrl: query.href, updateUrl: update.href }
    this.#timeoutMs = options.timeoutMs ?? 10_000
  }

  /** Runs a query. It is retried if the endpoint is down or busy, but not after a timeout. */
  async select(query: Sparql, signal?: AbortSignal, mostBytes = Infinity): Promise<Solution[]> {
    for (let attempt = 0; ; attempt++) {
      try {
        return parseResults(await this.#send('select', query, signal, mostBytes))
      } catch (error) {
        const pause = BACKOFF_MS[attempt]
        if (!pause || !(codeOf(error) === 'store-unavailable' || refusalOf(error)?.isConflict))
          throw error
        await sleep(pause * (0.5 + Math.random()))
      }
    }
  }

  /**
   * Sends an update once, and never cancels it. After a failure its outcome is unknown, unless
   * `refusalOf` finds a refusal.
   */
  async update(update: Sparql): Promise<void> {
    await this.#send('update', update)
  }

  async #send(
    kind: 'select' | 'update',
    { text }: Sparql,
    cancel?: AbortSignal,
    mostBytes = Infinity,
  ): Promise<string> {
    const controller = new AbortController()
    const abort = (): void => controller.abort()
    const timer = setTimeout(abort, this.#timeoutMs)
    cancel?.addEventListener('abort', abort)
    try {
      cancel?.throwIfAborted()
      const client = new SimpleClient({
        ...this.#urls,
        headers: this.#headers,
        fetch: (url, init) =>
          fetch(url, { ...init, redirect: 'manual', signal: controller.signal }),
      })
      // A query in the URL would outgrow it, and Virtuoso hangs on a direct POST.
      const response = await client.query[kind](text, { operation: 'postUrlencoded' })
      return judge(response, await textOf(response, mostBytes))
    } catch (error) {
      if (error instanceof Problem) throw error
      cancel?.throwIfAborted()
      throw controller.signal.aborted ? tooSlow(error) : unavailable(error)
    } finally {
      clearTimeout(timer)
      cancel?.removeEventListener('abort', abort)
    }
  }
}

/** Stops reading, and throws `response-too-large`, once the body passes a size. */
async function textOf(response: Response, mostBytes: number): Promise<string> {
  if (mostBytes === Infinity || !response.body) return response.text()
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > mostBytes)
      throw new Problem('response-too-large', 'The store has more than was asked for.')
    chunks.push(chunk)
  }
  return new TextDecoder().decode(Buffer.concat(chunks))
}

function judge({ ok, status, headers }: Response, body: string): string {
  // Virtuoso answers 200 with what it had when its time ran out.
  if (status === 504 || headers.get('X-SQL-State') === 'S1TAT')
    throw tooSlow(new Error('The endpoint ran out of time.'))
  if (ok) return body
  if (PASSING.includes(status)) throw unavailable(new Error(`The endpoint answered ${status}.`))
  if (status < 400)
    throw unusableAnswer(`The endpoint redirects, with ${status}. Give its final URL.`)
  const credentials = status === 401 || status === 403
  const reason = credentials
    ? 'check the credentials and their rights.'
    : (body.split('\n')[0] ?? '').slice(0, 300)
  throw new Problem('store-error', 'The store refused a request.', {
    cause: new EndpointRefusal(status, reason),
  })
}

function tooSlow(cause: unknown): Problem {
  return new Problem('store-timeout', 'The store did not answer in time.', { cause })
}

function unavailable(cause: unknown): Problem {
  return new Problem('store-unavailable', 'The store cannot be reached.', {
    cause,
    headers: { 'Retry-After': '2' },
  })
}

function parseUrl(text: string): URL {
  return parseServiceUrl(
    text,
    'The URL of a SPARQL endpoint looks like http://localhost:8890/sparql.',
  )
}
