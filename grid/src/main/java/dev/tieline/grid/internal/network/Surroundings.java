package dev.tieline.grid.internal.network;

import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Map;

/**
 * The rest of the grid, as a host that knows only a part of it can ask about it. Each call is a meeting point: every host must
 * make the same calls in the same order. The defaults are those of a host that has the whole grid.
 */
public interface Surroundings {
    Surroundings NONE = new Surroundings() {};

    /** The newest version of the areas' protocol. {@code docs/protocol.md} says what each has changed. */
    int NEWEST_PROTOCOL = 2;

    /** The version that all hosts speak. This is no meeting point. */
    default int protocol() {
        return NEWEST_PROTOCOL;
    }

    /** Whether other hosts take part. */
    default boolean hasOtherHosts() {
        return false;
    }

    /** The first bus that another host has joined this one to, without impedance; or the bus itself. This is no meeting point. */
    default int joinedTo(int bus) {
        return bus;
    }

    /** Whether something holds on any host. */
    default boolean any(boolean here) {
        return sum(here ? 1 : 0) > 0;
    }

    default double sum(double here) {
        return here;
    }

    default double largest(double here) {
        return here;
    }

    /** Replaces the numbers of each island, so many in a row, by their sums over all parts of that island. */
    default void sumByIsland(double[] values, int width) {}

    /** Whether each island here is the part of its whole island with the highest rank; the first such part wins. */
    default boolean[] leads(int[] rankByIsland) {
        boolean[] all = new boolean[rankByIsland.length];
        Arrays.fill(all, true);
        return all;
    }

    /** Marks each shared node that a neighbour has marked. */
    default void join(boolean[] byNode) {}

    /** Gives the nodes of other hosts their owners' voltages, in a lane whose blocks of two are by node. */
    default void adoptOwners(Lanes x, int lane, int[] blockOf) {}

    /** The no-load angles of the shared nodes, in degrees, as the whole grid's phase shifters give them. This is no meeting point. */
    default Map<Integer, Double> shifts() {
        return Map.of();
    }

    /** The degrees that a bus had in the last frame, for when it must hold the angle in a reference's place; NaN if they are not known. This is no meeting point. */
    default double lastAngle(int bus) {
        return Double.NaN;
    }

    /** Whether some area that should take part does not. This is no meeting point. */
    default boolean lacksAreas() {
        return false;
    }
}
