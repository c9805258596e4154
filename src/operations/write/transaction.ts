// Authorizes, validates and commits the changes of one write together.

import { accessDenied } from '../../access/agent.js'
import { skipsAccessChecks, writeRules } from '../../access/permissions.js'
import { allGrant } from '../../access/rules.js'
import { validationFailed, type Violation } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { joinKeys } from '../../model/fields.js'
import { toResource, type Resource } from '../../model/resource.js'

import { distinctTriples, inGraph, mapTerms, typesOf } from '../../rdf/terms.js'
import type { Change, Guard } from '../../stores/contract.js'
import { commitGuarded } from '../../stores/find-members.js'
import { once } from '../../util/once.js'
import { mapPaced, pause } from '../../util/pacing.js'
import { runHooks } from '../hooks.js'
import type { OperationContext } from '../operation-context.js'
import { readLinked, respell, withoutClaims, type LookUp } from '../validation/link-targets.js'
import { findUniqueClaims, isTaken } from '../validation/uniqueness.js'
import { findViolations } from '../validation/validate-write.js'
import { ItemPaths, type PlacedValue } from '../validation/item-paths.js'
import { distinctFindings } from '../validation/shacl.js'
import { withoutDescribed } from './entry-point.js'
import { renameTerm } from './merge/edit.js'
import type { Merged } from './merge/finish-merge.js'
import type { Write } from './pending-write.js'

/** One attempt at a write: it gathers changes, checks them together, and commits all or none. */
export class Transaction {
  readonly writes = new Map<string, Write>()
  readonly guards: Guard[] = []
  readonly violations: Violation[] = []
  /** The resources whose body is being merged, and which have no write yet. */
  readonly merging = new Set<string>()
  /** The merges that have finished, one for each resource that the body describes. */
  readonly merged: Merged[] = []
  /** Where the values of each merge stood in the body. */
  readonly placed: (readonly PlacedValue[])[] = []
  /** The final IRI of each new resource that had a provisional one. */
  readonly renamed = new Map<string, string>()
  /**
   * A digest of each embedded resource's new state, to accept a body that changes two copies of it
   * alike.
   */
  readonly embeddedResults = new Map<string, string>()

  constructor(
    readonly context: OperationContext,
    /**
     * Whether an earlier attempt had a conflict. Unique values are then looked up before the
     * commit, to name the one that is taken.
     */
    private readonly isRetry: boolean,
  ) {}

  add(write: Write): void {
    this.writes.set(write.iri, write)
  }

  /**
   * Gives a new resource its final IRI, in its own write and in those that were added while it was
   * merged. `since` is the number of writes before that merge began.
   */
  rename(provisional: string, iri: string, since: number): void {
    this.renamed.set(provisional, iri)
    const own =
      this.writes.size - since > 1
        ? [...this.writes.values()].slice(since)
        : [this.writes.get(iri) ?? []].flat()
    for (const write of own)
      write.quads = write.quads.map((q) => mapTerms(q, (term) => renameTerm(term, this.renamed)))
  }

  refuse(propertyPath: string, message: string): undefined {
    this.violations.push({ propertyPath, message })
  }

  /**
   * Checks and commits the writes. Returns the resources as now stored, or undefined after a
   * conflict.
   */
  async commit(): Promise<Map<string, Resource> | undefined> {
    const { context } = this
    const writes = [...this.writes.values()]
    const puts = writes.filter(({ action }) => action !== 'delete')
    for (const write of skipsAccessChecks(context) ? [] : writes) {
      await this.#authorize(write)
      await pause()
    }
    await this.#validate(puts)
    if (this.violations.length === 0) {
      for (const write of writes) {
        const quads = await runHooks(context, 'BeforeWrite', write)
        if (write.action !== 'delete') write.quads = quads
        await pause()
      }
    }
    await this.#claimUniqueValues(puts)
    if (this.violations.length > 0) throw validationFailed(this.violations)

    const changes: Change[] = []
    for (const { iri, action, quads, previous } of writes) {
      const own =
        action === 'delete'
          ? []
          : distinctTriples(inGraph(withoutDescribed(context.model, iri, quads), iri))
      changes.push({ iri, quads: own, expected: previous?.revision ?? null })
      await pause()
    }
    const revisions = await commitGuarded(context, changes, this.guards)
    if (revisions === 'conflict') return undefined
    for (const write of writes) {
      await pause()
      // The commit has happened, so a failing hook is only logged.
      await runHooks(context, 'AfterWrite', write).catch((err: unknown) =>
        context.logger.error({ err }, 'A box:AfterWrite hook failed'),
      )
    }
    return new Map(
      changes
        .filter(({ quads }) => quads.length > 0)
        .map(({ iri, quads }) => [
          iri,
          toResource(context.model, { iri, quads, revision: revisions.get(iri) }),
        ]),
    )
  }

  /**
   * Throws unless the rules grant on both the stored and the new state, so that nobody can take
   * over a resource or give it away.
   */
  async #authorize(write: Write): Promise<void> {
    const { context } = this
    const { action, previous, operation, rules = [], touched = [], path } = write
    const lists = [...writeRules(context, typesOf(previous ?? write), operation), ...rules]
    for (const state of [previous, action === 'delete' ? undefined : write]) {
      if (!state) continue
      if (!(await allGrant(context, lists, state)))
        throw accessDenied(
          context.agent,
          `make ${path ? `the change in ${quote(path)}` : 'this change, or one that follows from it'}`,
        )
      for (const field of touched) {
        if (await allGrant(context, field.writeRules, state)) continue
        // Where part of the body was not understood, the field may only seem to change.
        if (this.violations.length > 0) throw validationFailed(this.violations)
        throw accessDenied(
          context.agent,
          `set ${quote(joinKeys(path, field.key))}, or remove its value`,
        )
      }
    }
  }

  async #validate(puts: readonly Write[]): Promise<void> {
    const { context, writes } = this
    const unread = new Set(
      this.violations.flatMap(({ propertyPath: path }) => [path, path.replace(/\[\d+\]$/, '')]),
    )
    const paths = once(() => this.#itemPaths())
    const linked = await readLinked(
      context,
      puts.flatMap(({ quads, unchanged, operation }) =>
        unchanged && !operation?.expects ? [] : quads,
      ),
      (iri) => writes.has(iri),
    )
    const stored = new Map(Array.from(linked.values(), (resource) => [resource.iri, resource]))
    const lookUp: LookUp = (iri) => {
      const write = writes.get(iri)
      if (!write) return stored.get(iri)
      return write.action === 'delete' ? undefined : { ...write, types: typesOf(write) }
    }

    const pending = new Map(
      Array.from(writes, ([iri, write]) => [
        iri,
        write.action === 'delete' ? { iri, quads: [] } : write,
      ]),
    )
    for (const write of puts) {
      write.quads = respell(withoutClaims(write, linked), linked, write.previous?.quads)
      const findings = await findViolations(context, write, lookUp, pending)
      const violations = await mapPaced(findings, (finding) => ({
        propertyPath: paths().of(finding, write.path),
        message: finding.message,
        source: finding.source,
      }))
      // Skip fields whose value could not be read, which would be reported again as missing.
      for (const violation of distinctFindings(violations))
        if (!unread.has(violation.propertyPath)) this.violations.push(violation)
      if (!write.unchanged) this.#requireTargets(write, stored)
      await pause()
    }
  }

  #itemPaths(): ItemPaths {
    return new ItemPaths(
      this.placed.flat().map((one) => ({ ...one, value: renameTerm(one.value, this.renamed) })),
    )
  }

  /** Adds a guard that the target of each new link still exists at the commit. */
  #requireTargets({ quads, previous }: Write, stored: ReadonlyMap<string, Resource>): void {
    const old = new Set(previous?.quads.map((q) => `${q.predicate.value} ${q.object.value}`))
    const targets = quads.filter(
      (q) =>
        q.object.termType === 'NamedNode' && !old.has(`${q.predicate.value} ${q.object.value}`),
    )
    for (const iri of new Set(targets.map((q) => q.object.value))) {
      if (stored.get(iri)?.revision !== undefined) this.guards.push({ is: 'stored', iri })
    }
  }

  async #claimUniqueValues(puts: readonly Write[]): Promise<void> {
    const { context } = this
    const lookFirst = this.isRetry || this.violations.length > 0
    const holders = new Map<string, string>()
    // Find duplicates within this commit too, since the store's guards look only at other
    // resources.
    for (const write of puts) {
      for (const { key } of findUniqueClaims(context.model, { ...write, previous: undefined }))
        holders.set(key, holders.has(key) ? '' : write.iri)
    }
    for (const write of puts) {
      for (const claim of findUniqueClaims(context.model, write, write.path)) {
        this.guards.push(claim.guard)
        const taken =
          holders.get(claim.key) !== write.iri ||
          (lookFirst && (await isTaken(context, claim, [...this.writes.keys()])))
        if (taken) this.violations.push(claim.violation)
      }
    }
  }
}
