export type { Agent } from './access/agent.js'
export type { RuleEvent } from './access/rules.js'
export { Api, type ApiOptions } from './description/api.js'
export type { CustomFormat } from './formats/custom.js'
export type { HydraRequest, HydraResource } from './http/hydra-request.js'
export { StoreResourceLoader, type LoadedResource, type ResourceLoader } from './http/loader.js'
export { hydraBox as default, hydraBox as middleware } from './http/middleware.js'
export type { Options } from './http/options.js'
export type { HookEvent, QueryEvent } from './resources/hooks.js'
export type { Resources } from './resources/resources-api.js'
export type {
  Change,
  CommitResult,
  Condition,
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
