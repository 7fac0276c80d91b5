package dev.tieline.io.internal.cases;

import dev.tieline.grid.Network;
import dev.tieline.io.internal.meters.MeterTable;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The content of a grid file.
 *
 * @param meters gives the measurements in it, or nothing if its format has none
 */
public record GridCase(Network network, List<StoredBus> state, Supplier<Optional<MeterTable>> meters) {
    public GridCase(Network network, List<StoredBus> state) {
        this(network, state, Optional::empty);
    }
}
