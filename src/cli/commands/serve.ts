// `boxturtle serve`: serves a project.

import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { Command } from 'commander'
import type { Express } from 'express'
import type { Logger } from 'pino'
import type { Api } from '../../description/api.js'
import { loaderOf } from '../../description/description-loader.js'

import { formatDiagnostic } from '../../errors/diagnostics.js'
import { codeOf, withCauses } from '../../errors/problem.js'
import { hasCollection } from '../../model/classes.js'
import type { Model } from '../../model/model.js'
import type { Change } from '../../stores/contract.js'
import { SparqlStore } from '../../stores/sparql/sparql-store.js'
import { createApp, type App } from '../app.js'
import { checkWithSeeds } from '../authoring/findings.js'
import { watchSources } from '../authoring/watch.js'
import { serveHealth } from '../health.js'
import { drain, listen, stopSignal } from '../lifecycle.js'
import { createLog } from '../log.js'
import {
  compileForData,
  findStoreBase,
  loadApi,
  noteSeeded,
  openStore,
  readSeeds,
} from '../project.js'
import { middlewareOptions, withServeFlags, type ServeFlags } from '../serve-flags.js'
import { whileStarting } from '../startup.js'

export function serveCommand(): Command {
  return withServeFlags(new Command('serve'))
    .description('serve the project in a folder')
    .argument('[dir]', 'the folder that holds api/, operations/ and store/', '.')
    .action(serve)
}

async function serve(dir: string, flags: ServeFlags): Promise<void> {
  // Limit heap growth. By default, V8 lets the heap grow to four times what is alive before it
  // collects.
  setFlagsFromString('--heap-growing-percent=60')
  const log = createLog(flags.logLevel)
  const api = await loadApi(dir, flags)
  const options = middlewareOptions(dir, flags, (await loaderOf(api).load()).checked, log)
  const store = await openStore(dir, flags)
  const stopped = stopSignal()
  // Log a handler's unhandled rejection, which would otherwise end the process and every other
  // request.
  process.on('unhandledRejection', (err) =>
    log.error({ err }, 'A promise was rejected and nothing handled it'),
  )

  try {
    // The base may depend on the port, so the server listens before the app exists.
    let current: App | undefined
    const ready = (): Promise<void> =>
      current ? store.ping() : Promise.reject(new Error('Starting'))
    let start: (app: Express | undefined) => void = () => undefined
    const starting = whileStarting(new Promise((resolve) => (start = resolve)), log)
    const metrics = flags.metrics
      ? new (await import('../metrics.js')).Metrics(() => current?.cache)
      : undefined
    const server = createServer((req, res) => {
      if (serveHealth(req, res, ready) || metrics?.serve(req, res)) return
      ;(current?.app ?? starting)(req, res)
    })
    const port = await listen(server, flags.port, flags.host)
    const baseIri = flags.base ?? new URL(`http://localhost:${port}/`).href
    const hosting = { proxies: flags.trustProxy, metrics }
    const built = createApp(api, { ...options, store, baseIri }, log, hosting)
    const reload = async (): Promise<void> => {
      const next = await loadApi(dir, flags, true)
      const fresh = middlewareOptions(dir, flags, (await loaderOf(next).load()).checked, log)
      const app = createApp(next, { ...fresh, store, baseIri }, log, hosting)
      current?.close()
      current = app
    }
    const storeBase = await findStoreBase(dir, flags)
    const base = storeBase ?? baseIri
    const seeded = whenReachable(async () => {
      await noteSeeded(store, dir)
      const seeded = storeBase ? await store.atStoreBase(storeBase) : store
      return seeded.seed(base, () => checkedSeeds(api, dir, { ...flags, base }, log))
    }, log)
    if (await Promise.race([seeded, stopped.then(() => false)])) {
      current = built
      if (flags.watch) void stopped.then(watchSources(dir, reload))
      console.log(`Boxturtle is serving ${baseIri} on ${flags.host}:${port}`)
    }

    start(current?.app)
    if (current && store instanceof SparqlStore) {
      void compileForData(api, base)
        .then((model) => warnOfLayout(store, model, log))
        .catch((err: unknown) => log.warn({ err }, "The endpoint's layout could not be sampled"))
    }

    await stopped
    current?.endStreams()
    await drain(server)
  } finally {
    await store.close()
  }
}

async function checkedSeeds(
  api: Api,
  dir: string,
  flags: ServeFlags & { base: string },
  log: Logger,
): Promise<Change[]> {
  const { base } = flags
  const model = await compileForData(api, base)
  const seeds = await readSeeds(dir, base, model, flags)
  for (const finding of await checkWithSeeds(model, seeds)) log.warn({}, formatDiagnostic(finding))
  return seeds
}

/** Warns of each class with a collection that would leave out instances on the endpoint. */
async function warnOfLayout(store: SparqlStore, model: Model, log: Logger): Promise<void> {
  for (const { iri, name } of model.classes.values()) {
    const advice = hasCollection(model, iri) && (await store.adviseOnLayout(iri))
    if (advice) log.warn({}, `The layout hides instances of ${name}. ${advice}`)
  }
}

/**
 * Retries some work until the store can be reached, since a replica may start before its endpoint.
 */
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
