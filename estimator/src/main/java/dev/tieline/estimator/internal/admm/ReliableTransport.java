package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Transport;

/** A transport that delivers every message at the first attempt or throws, so that no round is spent on asking whether it has. */
public interface ReliableTransport extends Transport {
    /** Whether the areas must decide as version 1 of their protocol does. */
    default boolean isFirstVersion() {
        return false;
    }
}
