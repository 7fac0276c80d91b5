package dev.tieline.io.internal.powsybl;

import com.powsybl.cgmes.conversion.CgmesImport;
import com.powsybl.cgmes.conversion.CgmesImportPreProcessor;
import com.powsybl.cgmes.model.CgmesModel;
import com.powsybl.iidm.network.Importer;
import java.util.List;
import java.util.Properties;

/** Restates, in the records that PowSyBl is about to convert, what it would misread or refuse. The files stay as they are. */
final class CgmesCorrections implements CgmesImportPreProcessor {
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
              FILTER (?x != ?was && <http://www.w3.org/2001/XMLSchema#double>(?x) > 0) }
            """;

    /** PowSyBl fails on a region that two files name. The shorter name stays, as it is more likely a country's code. */
    private static final String ONE_NAME_A_REGION = """
            DELETE { GRAPH ?file { ?region cim:IdentifiedObject.name ?name } }
            WHERE { VALUES ?type { cim:GeographicalRegion cim:SubGeographicalRegion } ?region a ?type .
              GRAPH ?file { ?region cim:IdentifiedObject.name ?name } GRAPH ?other { ?region cim:IdentifiedObject.name ?kept }
              FILTER (STRLEN(?kept) < STRLEN(?name) || (STRLEN(?kept) = STRLEN(?name) && STR(?other) < STR(?file))) }
            """;

    private CgmesCorrections() {}

    /** An importer that makes the corrections, once it is given these options. */
    static Importer importer(Properties options) {
        CgmesCorrections corrections = new CgmesCorrections();
        options.setProperty(CgmesImport.PRE_PROCESSORS, corrections.getName());
        return new CgmesImport(List.of(corrections), List.of());
    }

    @Override
    public String getName() {
        return "tieline";
    }

    @Override
    public void process(CgmesModel model) {
        List.of(OPEN_SWITCHES, DISCONNECT_THE_REST, LEAST_REACTANCES, ONE_NAME_A_REGION)
                .forEach(model.tripleStore()::update);
    }
}
