// The HTTP client for a SPARQL endpoint.

import { setTimeout as sleep } from 'node:timers/promises'
import SimpleClient from 'sparql-http-client/SimpleClient.js'
import { OperatorError } from '../../../errors/operator-error.js'
import { codeOf, Problem } from '../../../errors/problem.js'
import { parseServiceUrl } from '../../../errors/service-urls.js'
import type { Sparql } from '../syntax.js'
import { Credentials, type Secrets } from './credentials.js'
import {
  EndpointRefusal,
  failureOf,
  refusalOf,
  secondsIn,
  tooSlow,
  unavailable,
} from './failures.js'
import { parseResults, type Solution } from './results.js'

export interface EndpointOptions {
  /** The URL for queries. */
  readonly endpointUrl: string
  /** The URL for updates, where it differs. */
  readonly updateUrl?: string
  /** Sent as Basic or, where the endpoint asks for that, as Digest. */
  readonly user?: string
  readonly password?: string
  /** A bearer token, in place of a user and a password. */
  readonly token?: string
  /** The credentials for updates, where they differ. */
  readonly updateUser?: string
  readonly updatePassword?: string
  readonly updateToken?: string
  /** More headers for every request. */
  readonly headers?: Readonly<Record<string, string>>
  /** How long one request to the endpoint may take. By default, 10,000. */
  readonly timeoutMs?: number
}

type Kind = 'select' | 'update'

/** Where one kind of request goes. */
interface Target {
  readonly url: URL
  readonly credentials: Credentials
  /** The time until which the endpoint has asked to be left alone. */
  notBefore: number
}

const BACKOFF_MS = [50, 200]
/** Basic, a request for the challenge, and Digest, twice if its nonce has gone stale. */
const MAX_SIGN_IN_TRIES = 4

/**
 * Speaks the SPARQL protocol, and turns each way that it can fail into a problem for the client.
 */
export class Endpoint {
  readonly #targets: Readonly<Record<Kind, Target>>
  readonly #headers: Headers
  readonly #timeoutMs: number

  constructor(options: EndpointOptions) {
    const { endpointUrl, updateUrl = endpointUrl, user, password, token } = options
    const [query, update] = [parseUrl(endpointUrl), parseUrl(updateUrl)]
    const reader = withUrlSecrets(query, { user, password, token })
    const writer = withUrlSecrets(options.updateUrl === undefined ? undefined : update, {
      user: options.updateUser,
      password: options.updatePassword,
      token: options.updateToken,
    })
    if (writer.password && !writer.user)
      throw new OperatorError('The password for SPARQL updates needs a user for updates.')
    this.#targets = {
      select: toTarget(query, reader),
      update: toTarget(update, writer.user || writer.token ? writer : reader),
    }
    this.#headers = toHeaders(options.headers ?? {})
    this.#timeoutMs = options.timeoutMs ?? 10_000
  }

  /** Runs a query. It is retried if the endpoint is down or busy, but not after a timeout. */
  async select(query: Sparql, signal?: AbortSignal, mostBytes = Infinity): Promise<Solution[]> {
    for (let attempt = 0; ; attempt++) {
      try {
        return parseResults(await this.#send('select', query, signal, mostBytes))
      } catch (error) {
        const pause = BACKOFF_MS[attempt]
        const mayPass = codeOf(error) === 'store-unavailable' || refusalOf(error)?.isConflict
        if (!pause || !mayPass || this.#targets.select.notBefore > Date.now()) throw error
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
    kind: Kind,
    request: Sparql,
    cancel?: AbortSignal,
    mostBytes = Infinity,
  ): Promise<string> {
    const target = this.#targets[kind]
    const wait = Math.ceil((target.notBefore - Date.now()) / 1000)
    if (wait > 0)
      throw unavailable(
        new EndpointRefusal(429, 'an earlier Retry-After still holds.'),
        wait,
        'The store is busy, and has not taken the request.',
      )
    const controller = new AbortController()
    const abort = (): void => controller.abort()
    const timer = setTimeout(abort, this.#timeoutMs)
    cancel?.addEventListener('abort', abort)
    try {
      cancel?.throwIfAborted()
      const response = await this.#post(kind, request, controller.signal)
      const body = await textOf(response, response.ok ? mostBytes : Infinity)
      const failure = failureOf(response, body)
      if (!failure) return body
      const seconds =
        failure.code === 'store-unavailable' && secondsIn(response.headers.get('Retry-After'))
      if (seconds) target.notBefore = Date.now() + seconds * 1000
      throw failure
    } catch (error) {
      if (error instanceof Problem) throw error
      cancel?.throwIfAborted()
      throw controller.signal.aborted ? tooSlow(error) : unavailable(error)
    } finally {
      clearTimeout(timer)
      cancel?.removeEventListener('abort', abort)
    }
  }

  /** Sends a request, and again if the endpoint challenges it. */
  async #post(kind: Kind, { text }: Sparql, signal: AbortSignal): Promise<Response> {
    const { url, credentials } = this.#targets[kind]
    let isBare = false
    for (let tries = 1; ; tries++) {
      const authorization = isBare ? undefined : credentials.authorization(url)
      const client = new SimpleClient({
        endpointUrl: url.href,
        updateUrl: url.href,
        headers: { ...Object.fromEntries(this.#headers), ...(authorization && { authorization }) },
        fetch: (to, init) => fetch(to, { ...init, redirect: 'manual', signal }),
      })
      // A query in the URL would outgrow it, and Virtuoso hangs on a direct POST.
      const response = await client.query[kind](text, { operation: 'postUrlencoded' })
      if (response.status !== 401 || tries === MAX_SIGN_IN_TRIES) return response
      const challenge = response.headers.get('WWW-Authenticate')
      // Virtuoso gives its challenge only to a request that has no credentials.
      isBare = tries === 1 && !challenge && credentials.hasPassword
      if (!isBare && !credentials.accept(challenge)) return response
      await response.body?.cancel()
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

function parseUrl(text: string): URL {
  return parseServiceUrl(
    text,
    'The URL of a SPARQL endpoint looks like http://localhost:8890/sparql.',
  )
}

function withUrlSecrets(url: URL | undefined, { user, password, token }: Secrets): Secrets {
  return {
    user: user ?? decodeURIComponent(url?.username ?? ''),
    password: password ?? decodeURIComponent(url?.password ?? ''),
    token,
  }
}

function toTarget(url: URL, secrets: Secrets): Target {
  // Errors quote URLs, so credentials must not stay in them.
  url.username = url.password = ''
  return { url, credentials: new Credentials(secrets), notBefore: 0 }
}

function toHeaders(given: Readonly<Record<string, string>>): Headers {
  const headers = new Headers({ 'User-Agent': 'boxturtle' })
  for (const [name, value] of Object.entries(given)) {
    try {
      headers.set(name, value)
    } catch {
      throw new OperatorError('A header for the SPARQL endpoint has characters that no header can.')
    }
  }
  return headers
}
