// The public exports. A snapshot test holds them, since a program that uses one must work in every
// later release.

// The middleware and its description.
export { middleware as default, middleware } from './server/middleware.js'
export type { Options } from './server/options.js'
export { Api, type ApiOptions } from './description/api.js'
export type { CustomFormat } from './formats/custom.js'

// What user code gets: handlers, loaders, hooks and rules.
export type { HydraRequest, HydraResource } from './surfaces/handlers/hydra-request.js'
export {
  StoreResourceLoader,
  type LoadedResource,
  type ResourceLoader,
} from './surfaces/handlers/loader.js'
// The names that these types have in @types/hydra-box.
export type {
  HydraRequest as HydraBox,
  HydraCandidate as PotentialOperation,
} from './surfaces/handlers/hydra-request.js'
export type { PropertyResource, Resource } from './surfaces/handlers/loader.js'
export type { HookEvent, QueryEvent } from './operations/hooks.js'
export type { Resources } from './operations/operation-context.js'
export type { Agent } from './access/agent.js'
export type { RuleEvent } from './access/rules.js'

// The stores that come with Boxturtle.
export { openEmbeddedStore, type EmbeddedStore } from './stores/embedded/embedded-store.js'
export {
  openSparqlStore,
  type SparqlStore,
  type SparqlStoreOptions,
} from './stores/sparql/sparql-store.js'

// The contract, for a store of your own. `boxturtle/testing` has its tests.
export type {
  Backlink,
  Change,
  ChangedResource,
  CommitResult,
  Guard,
  MemberQuery,
  Members,
  NoteStorage,
  ResourceStore,
  StoreCapabilities,
  StoredResource,
  Watcher,
} from './stores/contract.js'
export type { Bound, Condition, Path, Selection, Sort, TextMatch } from './model/query.js'
export { Problem, type ProblemCode } from './errors/problem.js'
