// `boxturtle import`: loads RDF or CSV files into the store.

import { stat } from 'node:fs/promises'
import { Command } from 'commander'
import { OperatorError } from '../../errors/operator-error.js'
import { PENDING_BASE } from '../../rdf/iri.js'
import { streamRdfFile } from '../../rdf/parse/file-stream.js'
import { rebaseQuads } from '../../rdf/parse/files.js'
import { Importer } from '../../transfer/importer.js'
import { readNotes } from '../../transfer/notes.js'
import { Spool } from '../../transfer/spool.js'
import {
  DEFAULT_BASE,
  dirFlag,
  flag,
  switchFlag,
  withStoreFlags,
  type StoreFlags,
} from '../flags.js'
import { Progress } from '../progress.js'
import { loadApi, compileForStore, noteProtected, openStore } from '../project.js'

interface ImportFlags extends StoreFlags {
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
      'Turtle, TriG, N-Triples, N-Quads or JSON-LD, perhaps gzipped; with --class, CSV',
    )
    .addOption(dirFlag())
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
  const { dir, base = DEFAULT_BASE } = flags
  const { importSheets } = await import('../../transfer/csv/import-sheets.js')
  const api = await loadApi(dir)
  const store = await openStore(dir, flags, base)
  try {
    await noteProtected(store, api)
    return await importSheets(await compileForStore(store, api, base), store, files, {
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
  const { dir, base = DEFAULT_BASE } = flags
  // Without validation there need be no description, but what one protects is noted all the same.
  const api = await (flags.validate ? loadApi(dir) : loadApi(dir).catch(() => undefined))
  const store = await openStore(dir, flags, base)
  const spool = await Spool.open()
  const progress = new Progress()
  try {
    const sizes = await Promise.all(
      files.map((file) =>
        stat(file).then(
          ({ size }) => size,
          () => 0,
        ),
      ),
    )
    progress.start(
      'Reading',
      sizes.reduce((sum, size) => sum + size),
    )
    for (const file of files) {
      for await (const quads of streamRdfFile(
        file,
        (bytes) => progress.advance(bytes),
        (note) => progress.note(`${file}: ${note}`),
      )) {
        await spool.add(rebaseQuads(quads, PENDING_BASE, base))
      }
    }
    await spool.settle()

    const importer = new Importer(spool, store, progress, (iri, reason) =>
      progress.note(`Refused <${iri}>: ${reason}`),
    )
    await noteProtected(store, api, (await Promise.all(files.map(readNotes))).flat())
    if (api && flags.validate) await importer.validate(await compileForStore(store, api, base))
    await importer.write()
    return importer
  } finally {
    progress.clear()
    await Promise.all([spool.close(), store.close()])
  }
}
