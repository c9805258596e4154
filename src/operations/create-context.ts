// Makes the context in which one request's operations run.

import type { Agent } from '../access/agent.js'
import { Budget } from '../errors/budget.js'
import { RecordingStore, RequestRecord } from '../stores/recording.js'
import type { ApiInstance } from '../stores/resources.js'
import type { OperationContext } from './operation-context.js'
import { resourcesFor } from './resources-api.js'

/** The part of a context that is the same for every request. */
export type ContextSettings = Pick<OperationContext, 'limits' | 'logger' | 'contexts'>

/** Returns a new context, with a budget and a record of its own. */
export function createContext(
  { model, store }: ApiInstance,
  { limits, logger, contexts }: ContextSettings,
  agent?: Agent,
  languages: OperationContext['languages'] = () => [],
): OperationContext {
  const record = new RequestRecord()
  const context: OperationContext = {
    model,
    store: new RecordingStore(store, record),
    record,
    agent,
    limits,
    budget: new Budget(limits),
    logger,
    contexts,
    languages,
    trusted: false,
    system: () => resourcesFor({ ...context, trusted: true }),
  }
  return context
}
