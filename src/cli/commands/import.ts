// `boxturtle import`: loads RDF or CSV files into the store.

import { stat } from 'node:fs/promises'
import { Command } from 'commander'
import { OperatorError } from '../../errors/operator-error.js'
import { hasCollection } from '../../model/classes.js'
import { PENDING_BASE } from '../../rdf/iri.js'
import { streamRdfFile } from '../../rdf/parse/file-stream.js'
import { rebaseQuads } from '../../rdf/parse/files.js'
import { servedStore } from '../../stores/rebased-store.js'
import { Importer } from '../../transfer/importer.js'
import { readNotes } from '../../transfer/notes.js'
import { Spool } from '../../transfer/spool.js'
import { contextFlag, type ContextFlags } from '../contexts.js'
import {
  DEFAULT_BASE,
  dirFlag,
  flag,
  switchFlag,
  withStoreFlags,
  type StoreFlags,
} from '../flags.js'
import { Progress } from '../progress.js'
import { compileForData, loadApi, noteProtected, openData } from '../project.js'

interface ImportFlags extends StoreFlags, ContextFlags {
  readonly dir: string
  readonly validate: boolean
  readonly class?: string
  readonly encoding?: string
}

export function importCommand(): Command {
  return withStoreFlags(new Command('import'))
    .description('load files into the store, replacing resources of the same IRI')
    .argument(
      '<file...>',
      'Turtle, TriG, N-Triples, N-Quads, JSON-LD or RDF/XML, perhaps gzipped; with --class, CSV',
    )
    .addOption(dirFlag())
    .addOption(contextFlag())
    .addOption(switchFlag('--no-validate', 'take resources that break their shapes'))
    .addOption(flag('--class <name>', 'the class of the rows in CSV files').conflicts('validate'))
    .addOption(flag('--encoding <name>', 'the code page of CSV files, such as shift_jis'))
    .action(async (files: string[], flags: ImportFlags) => {
      const { imported, refused } = await (flags.class === undefined
        ? importRdf(files, flags)
        : importCsv(files, flags.class, flags))
      console.log(`Imported ${imported} resources${refused > 0 ? `, and refused ${refused}` : ''}.`)
      if (refused > 0) process.exitCode = 1
    })
}

interface Counts {
  readonly imported: number
  readonly refused: number
}

async function importCsv(files: string[], className: string, flags: ImportFlags): Promise<Counts> {
  const { importSheets } = await import('../../transfer/csv/import-sheets.js')
  const api = await loadApi(flags.dir, flags)
  const { store, base } = await openData(flags.dir, flags)
  try {
    await noteProtected(store, api)
    // A sheet has the IRIs that the API serves.
    const model = await compileForData(api, base, store, flags.base ?? DEFAULT_BASE)
    return await importSheets(model, servedStore(store, model), files, {
      className,
      encoding: flags.encoding,
      onNote: console.error,
    })
  } finally {
    await store.close()
  }
}

async function importRdf(files: string[], flags: ImportFlags): Promise<Counts> {
  if (files.some((file) => /\.[ct]sv$/i.test(file)))
    throw new OperatorError('Name the class of the rows with --class.')
  // Without validation there need be no description, but what one protects is noted all the same.
  const loading = loadApi(flags.dir, flags)
  const api = await (flags.validate ? loading : loading.catch(() => undefined))
  const { store, base } = await openData(flags.dir, flags)
  const spool = await Spool.open()
  const progress = new Progress()
  try {
    await readInto(spool, files, { ...flags, base }, progress)
    await noteProtected(store, api, (await Promise.all(files.map(readNotes))).flat())
    const model = api && (await compileForData(api, base, store))
    const unlinked = await spool.settle(
      base,
      (type) => model !== undefined && hasCollection(model, type),
    )
    if (unlinked > 0)
      progress.note(
        `No resource links to ${unlinked} of the blank nodes. They are stored and exported, but not served.`,
      )
    const importer = new Importer(spool, store, progress, (iri, reason) =>
      progress.note(`Refused <${iri}>: ${reason}`),
    )
    if (model && flags.validate) await importer.validate(model)
    await importer.write(model)
    return importer
  } finally {
    progress.clear()
    await Promise.all([spool.close(), store.close()])
  }
}

async function readInto(
  spool: Spool,
  files: readonly string[],
  { base, context }: ContextFlags & { base: string },
  progress: Progress,
): Promise<void> {
  const sizeOf = async (file: string): Promise<number> =>
    (await stat(file).catch(() => undefined))?.size ?? 0
  const sizes = await Promise.all(files.map(sizeOf))
  progress.start(
    'Reading',
    sizes.reduce((sum, size) => sum + size),
  )
  for (const file of files) {
    const batches = streamRdfFile(file, {
      contexts: context,
      onBytes: (bytes) => progress.advance(bytes),
      onLeftOut: (note) => progress.note(`${file}: ${note}`),
    })
    for await (const quads of batches) await spool.add(rebaseQuads(quads, PENDING_BASE, base))
  }
}
