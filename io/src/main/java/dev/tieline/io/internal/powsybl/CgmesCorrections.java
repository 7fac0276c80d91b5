package dev.tieline.io.internal.powsybl;

import com.powsybl.cgmes.conversion.CgmesImport;
import com.powsybl.cgmes.conversion.CgmesImportPreProcessor;
import com.powsybl.cgmes.model.CgmesModel;
import com.powsybl.iidm.network.Importer;
import com.powsybl.triplestore.api.PropertyBag;
import com.powsybl.triplestore.api.TripleStore;
import dev.tieline.io.internal.text.Source;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;

/** Restates, in the records that PowSyBl is about to convert, what it would misread or refuse. The files stay as they are. */
final class CgmesCorrections implements CgmesImportPreProcessor {
    private static final String PREFIXES =
            "PREFIX xs: <http://www.w3.org/2001/XMLSchema#> PREFIX head: <http://iec.ch/TC57/61970-552/ModelDescription/1#> ";

    /** Binds each ?flag of ?it that a conversion reads, and that ?was spelled otherwise than true or false. */
    private static final String OTHER_BOOLEANS = """
            VALUES ?flag { cim:ACDCTerminal.connected cim:Terminal.connected cim:Equipment.inService cim:SvStatus.inService
              cim:Switch.open cim:Switch.normalOpen cim:Switch.retained cim:TapChanger.controlEnabled cim:TapChanger.ltcFlag
              cim:RegulatingCondEq.controlEnabled cim:RegulatingControl.enabled cim:RegulatingControl.discrete
              cim:EquivalentInjection.regulationCapability cim:EquivalentInjection.regulationStatus
              cim:LoadResponseCharacteristic.exponentModel <http://iec.ch/TC57/CIM100-European#BoundaryPoint.isDirectCurrent>
              <http://entsoe.eu/CIM/SchemaExtension/3/1#ConnectivityNode.boundaryPoint> }
            GRAPH ?file { ?it ?flag ?was } FILTER (!sameTerm(?was, "true") && !sameTerm(?was, "false"))
            """;

    /** XML Schema allows 1 and 0, and blanks around them. PowSyBl would take 1 for false. */
    private static final String SPELL_BOOLEANS = """
            DELETE { GRAPH ?file { ?it ?flag ?was } } INSERT { GRAPH ?file { ?it ?flag ?word } }
            WHERE { %s BIND (IF(REGEX(STR(?was), "1|true", "i"), "true", "false") AS ?word) }
            """.formatted(OTHER_BOOLEANS);

    /** Binds ?it. The solved status comes first, but ENTSO-E's own sets give that of live busbars and converters as false. */
    private static final String OUT_OF_SERVICE = """
            { ?status cim:SvStatus.ConductingEquipment ?it ; cim:SvStatus.inService "false"
              FILTER NOT EXISTS { ?it a ?type FILTER (?type IN (cim:CsConverter, cim:VsConverter)) } }
            UNION
            { ?it cim:Equipment.inService "false"
              FILTER NOT EXISTS { ?status cim:SvStatus.ConductingEquipment ?it ; cim:SvStatus.inService "true" } }
            FILTER NOT EXISTS { ?it a cim:BusbarSection }
            """;

    /** PowSyBl looks only at switches and terminals. */
    private static final String OPEN_SWITCHES = """
            DELETE { GRAPH ?file { ?it cim:Switch.open ?was } } INSERT { GRAPH ?file { ?it cim:Switch.open "true" } }
            WHERE { %s GRAPH ?file { ?it cim:Switch.open ?was } FILTER (?was != "true") }
            """.formatted(OUT_OF_SERVICE);

    private static final String DISCONNECT_THE_REST = """
            DELETE { GRAPH ?file { ?end cim:ACDCTerminal.connected ?was } }
            INSERT { GRAPH ?file { ?end cim:ACDCTerminal.connected "false" } }
            WHERE { %s FILTER NOT EXISTS { ?it cim:Switch.open ?open }
              ?end cim:Terminal.ConductingEquipment ?it . GRAPH ?file { ?end cim:ACDCTerminal.connected ?was } FILTER (?was != "false") }
            """.formatted(OUT_OF_SERVICE);

    /** Where a phase shifter's least reactance is not that of its winding, the standard takes the winding's. */
    private static final String LEAST_REACTANCES = """
            DELETE { GRAPH ?file { ?changer ?least ?was } } INSERT { GRAPH ?file { ?changer ?least ?x } }
            WHERE { VALUES ?least { cim:PhaseTapChangerLinear.xMin cim:PhaseTapChangerNonLinear.xMin }
              GRAPH ?file { ?changer ?least ?was } ?changer cim:PhaseTapChanger.TransformerEnd/cim:PowerTransformerEnd.x ?x
              FILTER (?x != ?was && xs:double(?x) > 0) }
            """;

    /** Without a greatest reactance, PowSyBl would not shift at all. */
    private static final String GREATEST_REACTANCES = """
            INSERT { GRAPH ?file { ?changer ?greatest ?x } }
            WHERE { VALUES (?increment ?greatest) {
                (cim:PhaseTapChangerLinear.stepPhaseShiftIncrement cim:PhaseTapChangerLinear.xMax)
                (cim:PhaseTapChangerNonLinear.voltageStepIncrement cim:PhaseTapChangerNonLinear.xMax) }
              GRAPH ?file { ?changer ?increment ?step } ?changer cim:PhaseTapChanger.TransformerEnd/cim:PowerTransformerEnd.x ?x
              FILTER NOT EXISTS { ?changer ?greatest ?given } }
            """;

    /** PowSyBl fails on a region that two files name. The shorter name stays, as it is more likely a country's code. */
    private static final String ONE_NAME_A_REGION = """
            DELETE { GRAPH ?file { ?region cim:IdentifiedObject.name ?name } }
            WHERE { VALUES ?type { cim:GeographicalRegion cim:SubGeographicalRegion } ?region a ?type .
              GRAPH ?file { ?region cim:IdentifiedObject.name ?name } GRAPH ?other { ?region cim:IdentifiedObject.name ?kept }
              FILTER (STRLEN(?kept) < STRLEN(?name) || (STRLEN(?kept) = STRLEN(?name) && STR(?other) < STR(?file))) }
            """;

    /** The same goes for a base voltage that the boundary set defines too. */
    private static final String ONE_VALUE_A_BASE = """
            DELETE { GRAPH ?file { ?base cim:BaseVoltage.nominalVoltage ?kv } }
            WHERE { GRAPH ?file { ?base cim:BaseVoltage.nominalVoltage ?kv } GRAPH ?other { ?base cim:BaseVoltage.nominalVoltage ?kept }
              FILTER (STR(?other) < STR(?file) && xs:double(?kv) = xs:double(?kept)) }
            """;

    /** Binds each ?changer whose ?table lacks the step that it is set to. */
    private static final String SHORT_TABLE = """
            ?changer cim:RatioTapChanger.RatioTapChangerTable|cim:PhaseTapChangerTabular.PhaseTapChangerTable ?table ; cim:TapChanger.step ?step
            FILTER NOT EXISTS {
              ?point cim:RatioTapChangerTablePoint.RatioTapChangerTable|cim:PhaseTapChangerTablePoint.PhaseTapChangerTable ?table ; cim:TapChangerTablePoint.step ?at
              FILTER (xs:double(?at) = ROUND(xs:double(?step))) }
            """;

    /** Without its table, a ratio follows from the increment. A tabular phase shifter has nothing else. */
    private static final String DROP_SHORT_TABLES = """
            DELETE { GRAPH ?file { ?changer cim:RatioTapChanger.RatioTapChangerTable ?table ; a cim:PhaseTapChangerTabular } }
            WHERE { %s GRAPH ?file { ?changer ?link ?table } }
            """.formatted(SHORT_TABLE);

    private static final String STATES = """
            SELECT * WHERE { ?file head:Model.profile ?profile ; head:Model.modelingAuthoritySet ?operator ; head:Model.scenarioTime ?time
              FILTER REGEX(?profile, "SteadyState|StateVariables") }
            """;

    private static final String EQUIPMENT_FILES = """
            SELECT DISTINCT ?file WHERE { GRAPH ?file { ?model head:Model.profile ?profile } FILTER REGEX(?profile, "EquipmentCore|CoreEquipment") }
            """;

    private static final String TERMINALS =
            "SELECT * WHERE { GRAPH ?file { ?end cim:Terminal.ConductingEquipment ?it } }";

    private final Source source;

    private CgmesCorrections(Source source) {
        this.source = source;
    }

    /** An importer that makes the corrections, once it is given these options. */
    static Importer importer(Source source, Properties options) {
        CgmesCorrections corrections = new CgmesCorrections(source);
        options.setProperty(CgmesImport.PRE_PROCESSORS, corrections.getName());
        return new CgmesImport(List.of(corrections), List.of());
    }

    @Override
    public String getName() {
        return "tieline";
    }

    @Override
    public void process(CgmesModel model) {
        TripleStore store = model.tripleStore();
        requireOneTime(store);
        requireOneVersion(store);
        spellBooleans(store);
        List<String> changers = store
                .query(PREFIXES + "SELECT DISTINCT ?name WHERE { " + SHORT_TABLE
                        + " ?changer cim:IdentifiedObject.name ?name } ORDER BY ?name")
                .stream()
                .map(row -> row.get("name"))
                .toList();
        if (!changers.isEmpty()) {
            source.warn(source.file
                    + ": the tables of these tap changers lack the step that they are set to, so a ratio follows from its increment, and a phase is not shifted: "
                    + Source.some(changers) + ". Complete the tables.");
            store.update(PREFIXES + DROP_SHORT_TABLES);
        }
        for (String update : List.of(
                OPEN_SWITCHES,
                DISCONNECT_THE_REST,
                LEAST_REACTANCES,
                GREATEST_REACTANCES,
                ONE_NAME_A_REGION,
                ONE_VALUE_A_BASE)) {
            store.update(PREFIXES + update);
        }
    }

    private void spellBooleans(TripleStore store) {
        List<PropertyBag> others = store.query("SELECT * WHERE { " + OTHER_BOOLEANS + " }");
        for (PropertyBag flag : others) {
            String text = flag.getOrDefault("was", "");
            if (SchemaValues.truth(text).isEmpty()) {
                throw source.error(
                        0,
                        Source.quote(text) + ", the " + flag.getLocal("flag") + " of " + flag.getId("it") + " in "
                                + file(flag) + ", is no boolean",
                        "Write true, false, 1 or 0");
            }
        }
        if (!others.isEmpty()) {
            store.update(SPELL_BOOLEANS);
        }
    }

    private static String file(PropertyBag row) {
        return row.getOrDefault("file", "").replaceFirst("^contexts:", "");
    }

    /** Equipment files are read as one, which would mix two versions of the same. */
    private void requireOneVersion(TripleStore store) {
        List<String> files = store.query(PREFIXES + EQUIPMENT_FILES).stream()
                .map(CgmesCorrections::file)
                .toList();
        if (files.size() < 2) {
            return;
        }
        Map<String, String> homes = new HashMap<>();
        for (PropertyBag end : store.query(TERMINALS)) {
            String file = file(end);
            String other = files.contains(file) ? homes.putIfAbsent(end.get("end"), file) : null;
            if (other != null && !other.equals(file)) {
                throw source.error(
                        0,
                        "the equipment " + end.getId("it") + " is defined in both "
                                + String.join(" and ", new TreeSet<>(List.of(file, other))),
                        "Keep one version of each equipment file");
            }
        }
    }

    /** PowSyBl would mix an operator's states of several times. */
    private void requireOneTime(TripleStore store) {
        Map<String, Set<String>> times = new HashMap<>();
        for (PropertyBag state : store.query(PREFIXES + STATES)) {
            String time = state.getOrDefault("time", "");
            times.computeIfAbsent(state.get("operator") + " " + state.get("profile"), none -> new TreeSet<>())
                    .add(SchemaValues.instant(time).map(Instant::toString).orElse(time));
        }
        for (Set<String> some : times.values()) {
            if (some.size() > 1) {
                throw source.error(
                        0,
                        "the files hold the grid's state at several times: " + Source.some(some),
                        "Keep the SSH, TP and SV files of one time, beside the equipment and the boundary set");
            }
        }
    }
}
