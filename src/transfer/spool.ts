// A temporary store on disk, in which an import gathers its input into resources.

import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Quad } from '@rdfjs/types'
import { OperatorError } from '../errors/operator-error.js'
import { unlinkedGraphName, type StandsAlone } from '../rdf/grouping.js'
import { withoutFragment } from '../rdf/iri.js'
import { distinctTriples, inGraph, termKey, typesOf } from '../rdf/terms.js'
import type { StoredResource } from '../stores/contract.js'
import { decodeRecord, encodeRecord } from '../stores/embedded/disk-format.js'
import { openLevel, scan, type Level } from '../stores/embedded/level.js'
import { groupBy } from '../util/collections.js'

const [RESOURCE, FRAGMENT, BLANK, REACHED, HELD, CLAIM] = ['r\0', 'f\0', 'b\0', 'x\0', 'h\0', 'u\0']
const BATCH = 200

/**
 * Groups quads by resource as `groupByResource` does, in whatever order they come and without
 * holding them in memory.
 */
export class Spool {
  size = 0
  #blankNodes = 0

  private constructor(
    private readonly level: Level,
    private readonly folder: string,
  ) {}

  static async open(): Promise<Spool> {
    const folder = await mkdtemp(join(tmpdir(), 'boxturtle-import-'))
    return new Spool(await openLevel(folder), folder)
  }

  async add(quads: readonly Quad[]): Promise<void> {
    const groups = [...groupBy(quads, keyOf)]
    const earlier = await this.level.getMany(groups.map(([key]) => key))
    const batch = this.level.batch()
    groups.forEach(([key, own], at) => {
      const name = key.slice(RESOURCE.length)
      const before = earlier[at] === undefined ? [] : decodeRecord(name, earlier[at]).quads
      if (before.length === 0 && key.startsWith(RESOURCE)) this.size++
      if (key.startsWith(BLANK)) this.#blankNodes++
      batch.put(key, encodeRecord(name, { revision: '', quads: before.concat(own) }))
    })
    await batch.write()
  }

  /**
   * Moves fragments to their documents unless they stand alone, and blank nodes into the resources
   * that reach them. Returns the number of graphs made under `base` for blank nodes that none reaches.
   */
  async settle(base: string, standsAlone: StandsAlone): Promise<number> {
    for await (const entries of scan(this.level, FRAGMENT)) {
      const placed = entries.flatMap(([iri, text]) => {
        const fragment = toResource(iri, text)
        return inGraph(
          fragment.quads,
          typesOf(fragment).some(standsAlone) ? iri : withoutFragment(iri),
        )
      })
      await this.add(placed)
    }
    if (this.#blankNodes === 0) return 0
    for await (const resources of this.resources()) {
      const batch = this.level.batch()
      for (const { iri, quads } of resources) {
        const reached = await this.#reach(quads)
        if (reached.size === 0) continue
        batch.put(
          RESOURCE + iri,
          encodeRecord(iri, { revision: '', quads: quads.concat(...reached.values()) }),
        )
        for (const label of reached.keys()) batch.put(REACHED + label, '')
      }
      await batch.write()
    }
    return this.#keepUnlinked(base)
  }

  /** Gives each tree of unreached blank nodes a graph. Cycles have no top, and so come last. */
  async #keepUnlinked(base: string): Promise<number> {
    for await (const [, quads] of this.#unreached())
      await this.#mark(
        HELD,
        quads.flatMap(({ object }) => (object.termType === 'BlankNode' ? termKey(object) : [])),
      )
    let count = 0
    for (const onlyTops of [true, false]) {
      for await (const [label, own] of this.#unreached()) {
        if (this.level.getSync((onlyTops ? HELD : REACHED) + label) !== undefined) continue
        const reached = (await this.#reach(own)).set(label, own)
        const quads = distinctTriples([...reached.values()].flat())
        await this.add(inGraph(quads, unlinkedGraphName(base, quads)))
        await this.#mark(REACHED, [...reached.keys()])
        count++
      }
    }
    return count
  }

  async *#unreached(): AsyncIterable<[label: string, quads: readonly Quad[]]> {
    for await (const entries of scan(this.level, BLANK)) {
      const marks = await this.level.getMany(entries.map(([label]) => REACHED + label))
      for (const [at, [label, text]] of entries.entries())
        if (marks[at] === undefined) yield [label, decodeRecord(label, text).quads]
    }
  }

  #mark(prefix: string, labels: readonly string[]): Promise<void> {
    return this.level.batch(
      labels.map((label) => ({ type: 'put', key: prefix + label, value: '' })),
    )
  }

  async *resources(): AsyncIterable<StoredResource[]> {
    for await (const entries of scan(this.level, RESOURCE)) {
      for (let at = 0; at < entries.length; at += BATCH) {
        yield entries.slice(at, at + BATCH).map(([iri, text]) => toResource(iri, text))
      }
    }
  }

  async read(iris: readonly string[]): Promise<Map<string, StoredResource>> {
    const texts = await this.level.getMany(iris.map((iri) => RESOURCE + iri))
    return new Map(
      iris.flatMap((iri, at) =>
        texts[at] === undefined ? [] : [[iri, toResource(iri, texts[at])]],
      ),
    )
  }

  /** Records which resource claims each unique value, and returns the first claimant of each. */
  async claim(claims: readonly { key: string; iri: string }[]): Promise<string[]> {
    const earlier = await this.level.getMany(claims.map(({ key }) => CLAIM + key))
    const holders = new Map<string, string>()
    claims.forEach(({ key, iri }, at) => holders.set(key, holders.get(key) ?? earlier[at] ?? iri))
    await this.level.batch(
      Array.from(holders, ([key, value]) => ({ type: 'put' as const, key: CLAIM + key, value })),
    )
    return claims.map(({ key }) => holders.get(key) ?? '')
  }

  async drop(iri: string): Promise<void> {
    await this.level.del(RESOURCE + iri)
    this.size--
  }

  async close(): Promise<void> {
    await this.level.close()
    await rm(this.folder, { recursive: true })
  }

  async #reach(quads: readonly Quad[]): Promise<Map<string, readonly Quad[]>> {
    const reached = new Map<string, readonly Quad[]>()
    for (let frontier = quads; frontier.length > 0;) {
      const linked = frontier.flatMap(({ object }) =>
        object.termType === 'BlankNode' ? termKey(object) : [],
      )
      const labels = [...new Set(linked)].filter((label) => !reached.has(label))
      const texts =
        labels.length > 0 ? await this.level.getMany(labels.map((label) => BLANK + label)) : []
      labels.forEach(
        (label, at) => texts[at] && reached.set(label, decodeRecord(label, texts[at]).quads),
      )
      frontier = labels.flatMap((label) => reached.get(label) ?? [])
    }
    return reached
  }
}

function keyOf({ subject, graph }: Quad): string {
  if (graph.termType === 'BlankNode')
    throw new OperatorError('A graph in the input has no IRI. Give it one.')
  if (graph.termType === 'NamedNode') return RESOURCE + graph.value
  if (subject.termType === 'BlankNode') return BLANK + termKey(subject)
  return (subject.value.includes('#') ? FRAGMENT : RESOURCE) + subject.value
}

function toResource(iri: string, text: string): StoredResource {
  return { iri, revision: '', quads: distinctTriples(decodeRecord(iri, text).quads) }
}
