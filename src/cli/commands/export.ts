// `boxturtle export`: writes out every stored resource.

import { createWriteStream } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { extname } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { Command } from 'commander'
import { OperatorError } from '../../errors/operator-error.js'
import { listWithOr } from '../../errors/wording.js'
import type { BaseStore } from '../../stores/base-store.js'
import { withContentLabels } from '../../transfer/blank-labels.js'
import { DUMPS, type Dump } from '../../transfer/dump.js'
import { DEFAULT_BASE, dirFlag, flag, withStoreFlags, type StoreFlags } from '../flags.js'
import { stopSignal } from '../lifecycle.js'
import { Progress } from '../progress.js'
import { findStoreBase, openStore, requireData } from '../project.js'

interface ExportFlags extends StoreFlags {
  readonly dir: string
  readonly format?: string
  readonly output?: string
}

export function exportCommand(): Command {
  return withStoreFlags(new Command('export'))
    .description('write out every resource in the store')
    .addOption(dirFlag())
    .addOption(flag('--output <file>', 'the file to write (default: standard output)'))
    .addOption(
      flag('--format <name>', "the syntax (default: the file's extension, or trig)").choices(
        Object.keys(DUMPS),
      ),
    )
    .action(exportStore)
}

async function exportStore(flags: ExportFlags): Promise<void> {
  const { dir, output } = flags
  const format =
    flags.format ??
    (extname(output ?? '')
      .slice(1)
      .toLowerCase() ||
      'trig')
  const dump = new Map<string, Dump>(Object.entries(DUMPS)).get(format)
  if (!dump)
    throw new OperatorError(
      `End the file's name with ${listWithOr(Object.keys(DUMPS))}, or give --format.`,
    )
  requireData(dir, flags)
  const storeBase = await findStoreBase(dir, flags)
  const base = storeBase ?? flags.base ?? DEFAULT_BASE
  const store = await openStore(dir, flags, base)
  const progress = new Progress()
  const text = write(store, dump, { base, keepsIris: storeBase !== undefined }, progress)
  const stop = new AbortController()
  void stopSignal().then(() => stop.abort())
  try {
    if (!output) return await pipeline(text, process.stdout, { end: false, signal: stop.signal })
    // Write to another name first, so that half a backup never replaces a whole one.
    await pipeline(text, createWriteStream(`${output}.partial`, { flush: true }), {
      signal: stop.signal,
    })
    await rename(`${output}.partial`, output)
  } catch (error) {
    if (stop.signal.aborted)
      throw new OperatorError('The export was stopped before it was complete.')
    const isSystemError = error instanceof Error && 'syscall' in error
    throw isSystemError
      ? new OperatorError(`The export cannot be written: ${error.message}`)
      : error
  } finally {
    progress.clear()
    if (output) await rm(`${output}.partial`, { force: true })
    await store.close()
  }
}

async function* write(
  store: BaseStore,
  dump: Dump,
  { base, keepsIris }: { base: string; keepsIris: boolean },
  progress: Progress,
): AsyncIterable<string> {
  let count = 0
  progress.start('Exported')
  const notes = (await store.capabilities.notes?.list()) ?? []
  for await (const resources of store.resources(base, (note) => progress.note(note))) {
    const before = (): string => (count++ > 0 ? (dump.between ?? '') : dump.head(notes, false))
    yield resources
      .map(
        (one) =>
          before() +
          dump.write({ ...one, quads: withContentLabels(one.quads) }, keepsIris ? undefined : base),
      )
      .join('')
    progress.advance(resources.length)
  }
  yield (count > 0 ? '' : dump.head(notes, true)) + (dump.tail ?? '')
  progress.note(`Exported ${count} resources.${count === 0 ? ` Is ${base} the right --base?` : ''}`)
}
