package dev.tieline.io.internal.powsybl;

import com.powsybl.cgmes.conversion.CgmesModelExtension;
import com.powsybl.cgmes.model.CgmesModelFactory;
import com.powsybl.commons.datasource.ReadOnlyDataSource;
import com.powsybl.iidm.network.Connectable;
import com.powsybl.iidm.network.Terminal;
import com.powsybl.triplestore.api.PropertyBag;
import com.powsybl.triplestore.api.TripleStore;
import com.powsybl.triplestore.api.TripleStoreFactory;
import dev.tieline.grid.Complex;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Source;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What PowSyBl's importer does not carry over from CGMES, taken from the records that it keeps beside the network. */
final class CgmesRecords {
    static final String NO_BOUNDARY = "Put the boundary set, the files EQ_BD and TP_BD, into the same folder or zip";

    /** Equipment that needs no counterpart of its own: PowSyBl makes one link of the parts of a DC grid, and a boundary's injections part of its line. */
    private static final Pattern ABSORBED =
            Pattern.compile("DC.*|BusbarSection|Junction|EquivalentInjection|.*Equipment");

    private final com.powsybl.iidm.network.Network network;
    private final TripleStore store;

    private CgmesRecords(com.powsybl.iidm.network.Network network, TripleStore store) {
        this.network = network;
        this.store = store;
    }

    /** Those of the whole network, or of one of its subnetworks. */
    static CgmesRecords of(com.powsybl.iidm.network.Network network, com.powsybl.iidm.network.Network part) {
        return new CgmesRecords(
                network,
                part.getExtension(CgmesModelExtension.class).getCgmesModel().tripleStore());
    }

    /** What the files refer to without defining it, as a clause; that is what a boundary set holds. */
    static Optional<String> lacksBoundary(ReadOnlyDataSource data) {
        return lacksBoundary(CgmesModelFactory.create(data, TripleStoreFactory.defaultImplementation())
                .tripleStore());
    }

    private static Optional<String> lacksBoundary(TripleStore store) {
        List<String> ids = store
                .query(
                        "SELECT DISTINCT ?it WHERE { ?any cim:VoltageLevel.BaseVoltage|cim:Terminal.TopologicalNode|cim:Terminal.ConnectivityNode ?it FILTER NOT EXISTS { ?it a ?type } }")
                .stream()
                .map(row -> row.getId("it"))
                .sorted()
                .toList();
        return ids.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        "the boundary set is missing, or is another version: no file defines the base voltages or nodes "
                                + Source.some(ids));
    }

    /**
     * Names the equipment that the network lacks. A switch with both ends at one node is no loss.
     *
     * @param unknown is given a terminal at each node where power may flow into what was lost
     */
    void warnOfLosses(Consumer<String> warnings, Consumer<Terminal> unknown) {
        lacksBoundary(store).ifPresent(clause -> warnings.accept(clause + ". " + NO_BOUNDARY));
        List<PropertyBag> ends = store.query(
                "SELECT * WHERE { ?terminal cim:Terminal.ConductingEquipment ?it . ?it a ?type ; cim:IdentifiedObject.name ?name "
                        + " OPTIONAL { ?terminal cim:Terminal.TopologicalNode|cim:Terminal.ConnectivityNode/cim:ConnectivityNode.TopologicalNode ?node } }");
        Set<String> lost = new TreeSet<>();
        Set<String> nodes = new HashSet<>();
        ends.stream()
                .filter(end -> !ABSORBED.matcher(end.getLocal("type")).matches()
                        && network.getIdentifiable(end.getId("it")) == null)
                .collect(Collectors.groupingBy(end -> end.getId("it")))
                .values()
                .forEach(equipment -> {
                    List<String> at = equipment.stream()
                            .map(end -> end.getOrDefault("node", end.get("terminal")))
                            .distinct()
                            .toList();
                    if (at.size() > 1
                            || equipment.stream()
                                            .map(end -> end.get("terminal"))
                                            .distinct()
                                            .count()
                                    == 1) {
                        lost.add(equipment.get(0).getLocal("type") + " "
                                + equipment.get(0).get("name"));
                        nodes.addAll(at);
                    }
                });
        ends.stream()
                .filter(end -> nodes.contains(end.get("node")))
                .flatMap(end -> Stream.ofNullable(terminal(end.getId("terminal"))))
                .forEach(unknown);
        if (!lost.isEmpty()) {
            warnings.accept(
                    "PowSyBl leaves out this equipment, which is taken for an unknown injection: " + Source.some(lost));
        }
    }

    /** Each winding's clock number, for the transformers that have one. */
    Map<String, int[]> clocks() {
        Map<String, int[]> clocks = new HashMap<>();
        for (PropertyBag end : store.query(
                "SELECT * WHERE { ?end cim:PowerTransformerEnd.PowerTransformer ?it ; cim:TransformerEnd.endNumber ?number ; cim:PowerTransformerEnd.phaseAngleClock ?clock }")) {
            if (end.asInt("number") >= 1 && end.asInt("number") <= 3) {
                clocks.computeIfAbsent(end.getId("it"), none -> new int[3])[end.asInt("number") - 1] =
                        end.asInt("clock");
            }
        }
        return clocks;
    }

    /** The solved voltage of each topological node that has one, in kV. */
    Map<String, Complex> voltages() {
        Map<String, Complex> voltages = new HashMap<>();
        for (PropertyBag row : store.query(
                "SELECT * WHERE { ?it cim:SvVoltage.TopologicalNode ?node ; cim:SvVoltage.v ?kv ; cim:SvVoltage.angle ?degrees }")) {
            Complex voltage = Complex.polar(
                    FortranNumbers.parse(row.getOrDefault("kv", "").strip()),
                    FortranNumbers.parse(row.getOrDefault("degrees", "").strip()));
            if (voltage.abs() > 0) {
                voltages.put(row.getId("node"), voltage);
            }
        }
        return voltages;
    }

    /** Gives the id and the name of each terminal's nodes. */
    void nameNodes(BiConsumer<Terminal, String> naming) {
        for (PropertyBag row : store.query(
                "SELECT * WHERE { ?terminal cim:Terminal.TopologicalNode|cim:Terminal.ConnectivityNode ?node . ?node cim:IdentifiedObject.name ?name }")) {
            Terminal terminal = terminal(row.getId("terminal"));
            if (terminal != null && terminal.isConnected()) {
                naming.accept(terminal, row.getId("node"));
                naming.accept(terminal, row.get("name"));
            }
        }
    }

    /** PowSyBl keeps a terminal's id as an alias of its equipment, whose kind ends in the side's number. */
    @Nullable
    Terminal terminal(String id) {
        if (!(network.getIdentifiable(id) instanceof Connectable<?> equipment)) {
            return null;
        }
        String kind = equipment.getAliasType(id).orElse("");
        int side = kind.matches(".*Terminal[123]") ? kind.charAt(kind.length() - 1) - '1' : 0;
        List<? extends Terminal> terminals = equipment.getTerminals();
        if (terminals.size() == 1) {
            return kind.contains("Boundary") ? null : terminals.get(0);
        }
        return kind.contains("Terminal") && side < terminals.size() ? terminals.get(side) : null;
    }

    /** Whether they hold a steady state hypothesis. */
    boolean hasSetPoints() {
        return !store.query("SELECT ?it WHERE { ?it cim:ACDCTerminal.connected ?connected } LIMIT 1")
                .isEmpty();
    }

    List<PropertyBag> query(String sparql) {
        return store.query(sparql);
    }
}
