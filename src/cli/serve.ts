import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { Command } from 'commander'
import type { Logger } from 'pino'
import { compile } from '../description/compile.js'
import type { Model } from '../description/model.js'
import { formatDiagnostic } from '../errors/diagnostics.js'
import { withLimits } from '../errors/limits.js'
import { codeOf, messageOf, withCauses } from '../errors/problem.js'
import type { Options } from '../http/options.js'
import type { Change } from '../stores/contract.js'
import { createApp, type App } from './app.js'
import { findingsIn } from './authoring/findings.js'
import { watchSources } from './authoring/watch.js'
import {
  DEFAULT_BASE,
  DEFAULT_PORT,
  flag,
  listOf,
  switchFlag,
  wholeNumber,
  withJwtFlags,
  withStoreFlags,
  type JwtFlags,
  type StoreFlags,
} from './flags.js'
import { serveHealth } from './health.js'
import { createLog, LOG_LEVELS } from './log.js'
import { loadApi, openStore, readSeeds } from './project.js'
import { hasJwtKey, jwtOptions } from './secrets.js'
import { drain, listen, stopSignal } from './server.js'
import { isLoopback, openWrites } from './warnings.js'

interface ServeFlags extends StoreFlags, JwtFlags {
  readonly cors?: string[]
  readonly cacheBytes?: number
  readonly purge?: string[]
  readonly limit?: string[]
  readonly rateLimit?: number
  readonly trustProxy?: string
  readonly watch?: boolean
  readonly graphql: boolean
  readonly live: boolean
  readonly redis?: string
  readonly explorer: boolean
  readonly port: number
  readonly host: string
  readonly logLevel: string
}

export function serveCommand(): Command {
  return withJwtFlags(withStoreFlags(new Command('serve')))
    .description('serve the project in a folder')
    .argument('[dir]', 'the folder that holds api/, operations/ and store/', '.')
    .addOption(
      flag('--port <number>', 'the port; 0 picks a free one')
        .default(DEFAULT_PORT)
        .argParser(wholeNumber(0, 65_535)),
    )
    .addOption(flag('--host <address>', 'the address to listen on').default('127.0.0.1'))
    .addOption(flag('--log-level <level>', 'what to log').choices(LOG_LEVELS).default('info'))
    .addOption(
      flag('--cors <origin>', 'an origin whose pages may use the API; may be repeated').argParser(
        listOf,
      ),
    )
    .addOption(
      flag(
        '--limit <name=number>',
        'change a limit, such as bodyBytes=1e7; may be repeated',
      ).argParser(listOf),
    )
    .addOption(
      flag('--rate-limit <number>', 'requests a minute from one client').argParser(
        wholeNumber(1, 1e9),
      ),
    )
    .addOption(
      flag('--trust-proxy <hops|addresses>', 'the proxies whose X-Forwarded-For names the client'),
    )
    .addOption(
      flag(
        '--cache-bytes <number>',
        'the size of the response cache; 0 is off (default: 32 MiB)',
      ).argParser(wholeNumber(0, 1e12)),
    )
    .addOption(
      flag('--purge <url>', 'a caching proxy that writes purge; may be repeated').argParser(listOf),
    )
    .addOption(switchFlag('--watch', 'reload the description and the handlers when they change'))
    .addOption(switchFlag('--no-explorer', 'serve no pages for browsers'))
    .addOption(switchFlag('--no-graphql', 'do not serve /graphql'))
    .addOption(switchFlag('--no-live', 'serve no live updates'))
    .addOption(flag('--redis <url>', 'a Redis that carries live updates between replicas'))
    .action(serve)
}

async function serve(dir: string, flags: ServeFlags): Promise<void> {
  // By default V8 lets the heap grow to four times what is alive before it collects.
  setFlagsFromString('--heap-growing-percent=60')
  const log = createLog(flags.logLevel)
  const api = await loadApi(dir)
  const options = middlewareOptions(dir, flags, (await api.load()).checked, log)
  const store = await openStore(dir, flags)
  const stopped = stopSignal()
  // A promise that some handler lets go must not take every other request down with it.
  process.on('unhandledRejection', (err) =>
    log.error({ err }, 'A promise was rejected and nothing handled it'),
  )

  try {
    // The base may depend on the port, so the server listens before the app exists.
    let current: App | undefined
    const ready = (): Promise<void> =>
      current ? store.ping() : Promise.reject(new Error('Starting'))
    const server = createServer((req, res) => {
      if (serveHealth(req, res, ready)) return
      if (current) current.app(req, res)
      else res.writeHead(503, { 'Retry-After': '2' }).end()
    })
    const port = await listen(server, flags.port, flags.host)
    const baseIri = flags.base ?? new URL(`http://localhost:${port}/`).href
    const built = createApp(api, { ...options, store, baseIri }, log, flags.trustProxy)
    const checkedSeeds = async (): Promise<Change[]> => {
      const seeds = await readSeeds(dir, baseIri)
      for (const finding of await findingsIn(compile((await api.load()).source, baseIri), seeds))
        log.warn({}, formatDiagnostic(finding))
      return seeds
    }
    const reload = async (): Promise<void> => {
      const next = await loadApi(dir, true)
      const nextOptions = {
        ...middlewareOptions(dir, flags, (await next.load()).checked, log),
        store,
        baseIri,
      }
      const old = current
      current = createApp(next, nextOptions, log, flags.trustProxy)
      old?.close()
      console.log('Reloaded.')
    }
    if (
      await Promise.race([
        whenReachable(() => store.seed(baseIri, checkedSeeds), log),
        stopped.then(() => false),
      ])
    ) {
      current = built
      if (flags.watch)
        void stopped.then(
          watchSources(dir, () =>
            reload().catch((error) =>
              console.error(`${messageOf(error)}\n\nThe last good API keeps serving.`),
            ),
          ),
        )
      console.log(`Boxturtle is serving ${baseIri} on ${flags.host}:${port}`)
    }

    await stopped
    current?.endStreams()
    await drain(server)
  } finally {
    await store.close()
  }
}

function middlewareOptions(dir: string, flags: ServeFlags, model: Model, log: Logger): Options {
  const open =
    isLoopback(flags.host) && isLoopback(new URL(flags.base ?? DEFAULT_BASE).hostname)
      ? []
      : openWrites(model)
  if (open.length > 0)
    log.warn(
      {},
      `Anyone who can reach this server may write: ${open.join(', ')}. See box:allowWrite.`,
    )
  if (model.guarded && flags.sparql && !hasJwtKey(flags))
    log.warn({}, "Set BOXTURTLE_JWT_SECRET, or replicas will refuse each other's tokens.")

  const given = (flags.limit ?? [])
    .map((pair) => pair.split('='))
    .map(([name = '', value]) => [name, Number(value)] as const)
  const limits = withLimits({
    ...Object.fromEntries(given),
    ...(flags.rateLimit && { requestsPerMinute: flags.rateLimit }),
  })
  return {
    limits,
    cors: flags.cors,
    explorer: flags.explorer,
    graphql: flags.graphql,
    live: flags.live,
    redis: flags.redis,
    cacheBytes: flags.cacheBytes,
    purge: flags.purge,
    jwt: model.guarded || hasJwtKey(flags) ? jwtOptions(dir, flags) : undefined,
  }
}

/** A replica may start before its endpoint does. */
async function whenReachable(work: () => Promise<unknown>, log: Logger): Promise<true> {
  for (;;) {
    try {
      await work()
      return true
    } catch (error) {
      if (codeOf(error) !== 'store-unavailable' && codeOf(error) !== 'store-timeout') throw error
      log.warn({}, `Waiting for the store. ${withCauses(error)}`)
      await sleep(2000)
    }
  }
}
