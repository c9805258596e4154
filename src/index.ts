export type { Agent } from './access/agent.js'
export type { RuleEvent } from './access/rules.js'
export { Api, type ApiOptions } from './description/api.js'
export type { CustomFormat } from './formats/custom.js'
export type { HydraRequest, HydraResource } from './surfaces/handlers/hydra-request.js'
export {
  StoreResourceLoader,
  type LoadedResource,
  type ResourceLoader,
} from './surfaces/handlers/loader.js'
export { hydraBox as default, hydraBox as middleware } from './server/middleware.js'
export type { Options } from './server/options.js'
export type { Condition } from './model/query.js'
export type { HookEvent, QueryEvent } from './operations/hooks.js'
export type { Resources } from './operations/operation-context.js'
export type {
  Change,
  CommitResult,
  Guard,
  MemberQuery,
  ResourceStore,
  StoredResource,
} from './stores/contract.js'
export { openEmbeddedStore, type EmbeddedStore } from './stores/embedded/embedded-store.js'
export {
  openSparqlStore,
  type SparqlStore,
  type SparqlStoreOptions,
} from './stores/sparql/sparql-store.js'
