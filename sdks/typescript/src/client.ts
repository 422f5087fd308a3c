import { Channel, segment, type ClientOptions } from "./channel.js";
import { Exploration } from "./exploration.js";
import { Learner } from "./learner.js";

/** The way in to a Lolipop server. Nothing is sent until a call needs it. */
export class LolipopClient {
  private readonly channel: Channel;

  /**
   * @param url The server, such as `http://127.0.0.1:5080`.
   * @param key A tenant's key.
   */
  constructor(url: string | URL, key: string, options: ClientOptions = {}) {
    this.channel = new Channel(url, key, options);
  }

  /** A client for one learner, which need not exist yet. */
  learner(name: string): Learner {
    return new Learner(this.channel, `/v1/learners/${segment(name)}`);
  }

  /** A client for one exploration job, which need not exist yet. */
  exploration(name: string): Exploration {
    return new Exploration(this.channel, `/v1/explorations/${segment(name)}`);
  }
}
