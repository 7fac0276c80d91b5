package dev.tieline.kernel;

import dev.tieline.kernel.internal.dense.Blas;
import dev.tieline.kernel.internal.simd.Simd;

/** Says which implementations this JVM uses and, for a fallback, why. */
public final class Backends {
    private Backends() {}

    /** The frames that one vector holds; 1 on the plain path. */
    public static int lanes() {
        return Simd.widest().lanes();
    }

    /** Begins with {@code vector} or {@code plain}. */
    public static String simd() {
        return Simd.description();
    }

    /** Begins with {@code native} or {@code java}. Loads the BLAS, which is otherwise left until it is needed. */
    public static String blas() {
        return Blas.description();
    }
}
