package dev.tieline.estimator;

import dev.tieline.estimator.internal.transport.LossyChannel;
import java.util.List;

/**
 * Carries all that passes between areas. A <em>host</em> is one estimator with some of the areas; by default one host
 * has them all. Every host makes the same calls in the same order, so both methods are meeting points.
 */
public interface Transport {
    /**
     * Boundary quantities on their way from one area to a neighbour.
     *
     * @param round the step that they belong to; a copy that arrives after its step is ignored
     * @param values not to be changed
     */
    record Message(int from, int to, long round, double[] values) {}

    /**
     * Sends this host's messages, and returns those that have arrived for its areas. Messages may be lost, repeated or
     * late: a step is sent again until it is complete.
     */
    List<Message> exchange(List<Message> outgoing);

    /** Adds the arrays of all hosts, reliably, and returns the same sums to each. The default serves only a host that has all areas: preparing refuses it otherwise. */
    default double[] sum(double[] values) {
        return values;
    }

    /** Delivers every message at once, within one host. */
    static Transport direct() {
        return outgoing -> outgoing;
    }

    /** For trials within one host: loses a share of the messages, and holds a share back for a round or more. */
    static Transport lossy(double lost, double late, long seed) {
        return new LossyChannel<Message>(lost, late, seed)::exchange;
    }
}
