import { stat } from 'node:fs/promises'
import { Command } from 'commander'
import { streamRdfFile } from '../rdf/file-stream.js'
import { rebaseQuads } from '../rdf/files.js'
import { PENDING_BASE } from '../rdf/iri.js'
import { DEFAULT_BASE, dirFlag, switchFlag, withStoreFlags, type StoreFlags } from './flags.js'
import { loadModel, openStore } from './project.js'
import { Importer } from './transfer/importer.js'
import { Progress } from './transfer/progress.js'
import { Spool } from './transfer/spool.js'

interface ImportFlags extends StoreFlags {
  readonly dir: string
  readonly validate: boolean
}

export function importCommand(): Command {
  return withStoreFlags(new Command('import'))
    .description('load files into the store, replacing resources of the same IRI')
    .argument('<file...>', 'Turtle, TriG, N-Triples, N-Quads or JSON-LD, perhaps gzipped')
    .addOption(dirFlag())
    .addOption(switchFlag('--no-validate', 'take resources that break their shapes'))
    .action(importFiles)
}

async function importFiles(files: string[], flags: ImportFlags): Promise<void> {
  const { dir, base = DEFAULT_BASE } = flags
  const model = flags.validate ? await loadModel(dir, base) : undefined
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
      for await (const quads of streamRdfFile(file, (bytes) => progress.advance(bytes))) {
        await spool.add(rebaseQuads(quads, PENDING_BASE, base))
      }
    }
    await spool.settle()

    const importer = new Importer(spool, store, progress, (iri, reason) =>
      progress.note(`Refused <${iri}>: ${reason}`),
    )
    if (model) await importer.validate(model)
    await importer.write()
    progress.clear()
    console.log(
      `Imported ${importer.imported} resources${importer.refused > 0 ? `, and refused ${importer.refused}` : ''}.`,
    )
    if (importer.refused > 0) process.exitCode = 1
  } finally {
    progress.clear()
    await Promise.all([spool.close(), store.close()])
  }
}
