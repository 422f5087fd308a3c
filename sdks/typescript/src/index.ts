export type { CallOptions, ClientOptions } from "./channel.js";
export { LolipopClient } from "./client.js";
export { BatchError } from "./episodes.js";
export { AccessError, ConflictError, InvalidRequestError, LolipopError, NotFoundError, UnavailableError } from "./errors.js";
export type { Exploration } from "./exploration.js";
export type { Learner } from "./learner.js";
export type * from "./types.js";
