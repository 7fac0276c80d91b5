package dev.tieline.io.internal.cases;

import dev.tieline.grid.Network;
import dev.tieline.io.internal.meters.MeterTable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The content of a grid file.
 *
 * @param meters gives the measurements in it, or nothing if its format has none
 * @param boundaryNodes by the id of a branch that ends at the grid's boundary, the name of its node there
 */
public record GridCase(
        Network network,
        List<StoredBus> state,
        Supplier<Optional<MeterTable>> meters,
        Map<String, String> boundaryNodes) {
    public GridCase(Network network, List<StoredBus> state, Supplier<Optional<MeterTable>> meters) {
        this(network, state, meters, Map.of());
    }

    public GridCase(Network network, List<StoredBus> state) {
        this(network, state, Optional::empty);
    }
}
