package dev.tieline.distributed;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.estimator.Settings;
import dev.tieline.io.InputException;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CertificatesTest {
    @TempDir
    Path work;

    private Operators operators;

    private record Issued(String name, KeyPair keys, String pem) {}

    @BeforeEach
    void split() throws IOException {
        operators = Operators.ieee14(work, bus -> bus > 5, 1);
    }

    private static String pem(String kind, byte[] content) {
        return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
                .formatted(kind, Base64.getMimeEncoder().encodeToString(content));
    }

    /** Valid for 100 days, up to so many from now. */
    private static Issued issue(String name, String kind, int days, String use, Issued issuer) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(kind.split(" ")[0]);
        if (kind.contains(" ")) {
            generator.initialize(Integer.parseInt(kind.split(" ")[1]));
        }
        KeyPair keys = generator.generateKeyPair();
        Instant end = Instant.now().plus(Duration.ofDays(days));
        X509v3CertificateBuilder draft = new JcaX509v3CertificateBuilder(
                        new X500Name("CN=" + (issuer == null ? name : issuer.name)),
                        BigInteger.ONE,
                        Date.from(end.minus(Duration.ofDays(100))),
                        Date.from(end),
                        new X500Name("CN=" + name),
                        keys.getPublic())
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(use.equals("authority")));
        if (use.equals("client") || use.equals("server")) {
            draft.addExtension(
                    Extension.extendedKeyUsage,
                    false,
                    new ExtendedKeyUsage(
                            use.equals("client") ? KeyPurposeId.id_kp_clientAuth : KeyPurposeId.id_kp_serverAuth));
        }
        return new Issued(
                name,
                keys,
                pem(
                        "CERTIFICATE",
                        draft.build(new JcaContentSignerBuilder("SHA256withECDSA")
                                        .build((issuer == null ? keys : issuer.keys).getPrivate()))
                                .getEncoded()));
    }

    private void install(int area, Issued own, String chain, String trusted) throws IOException {
        Path folder = operators.folders.get(area);
        Files.writeString(folder.resolve("certificate.pem"), own.pem + chain);
        Files.writeString(
                folder.resolve("key.pem"),
                pem("PRIVATE KEY", own.keys.getPrivate().getEncoded()));
        Files.writeString(folder.resolve("authority.pem"), trusted);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    EC 521   |   9 | both   |  9 |  9 | key is EC of 521 bits, which the areas' TLS does not take. Make a key that is EC on P-256 or P-384, or RSA
    Ed25519  |   9 | both   |  9 |  9 | key is Ed25519
    RSA 1024 |   9 | both   |  9 |  9 | key is RSA of 1024 bits
    EC 256   |   9 | client |  9 |  9 | is not for servers
    EC 256   |   9 | server |  9 |  9 | is not for clients
    EC 256   |  -1 | both   |  9 |  9 | this certificate expired at
    EC 256   | 200 | both   |  9 |  9 | is not valid before
    EC 256   |   9 | both   | -1 |  9 | authority 'CN=middle', which expired at
    EC 256   |   9 | both   |  9 | -1 | authority 'CN=root', which expired at
    """)
    void theStartSaysWhatIsWrong(String kind, int days, String use, int middleDays, int rootDays, String words)
            throws Exception {
        Issued root = issue("root", "EC 256", rootDays, "authority", null);
        Issued middle = issue("middle", "EC 256", middleDays, "authority", root);
        install(0, issue("a", kind, days, use, middle), middle.pem, root.pem);
        String message =
                assertThrows(InputException.class, () -> operators.area(0)).getMessage();
        assertTrue(message.contains(words), message);
    }

    @ParameterizedTest
    @CsvSource({"EC 384, RSA 2048", "RSA 3072, EC 384"})
    void theKindsOfKeyThatAreNamedWork(String server, String client) throws Exception {
        Issued root = issue("root", "EC 256", 9, "authority", null);
        Issued middle = issue("middle", "EC 256", 9, "authority", root);
        install(0, issue("a", server, 9, "both", middle), middle.pem, root.pem);
        install(1, issue("b", client, 9, "both", middle), middle.pem, root.pem);
        operators.assertCentral(operators.runAll(area -> area), operators.central(Settings.defaults()), false);
    }

    /** The foreign area trusts both authorities, so only the other's check keeps the two apart. Area a is the server. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void aForeignAuthoritysAreaIsRefusedAndBothSaySo(int foreign) throws Exception {
        Issued other = issue("other", "EC 256", 9, "authority", null);
        install(
                foreign,
                issue(foreign == 0 ? "a" : "b", "EC 256", 9, "both", other),
                "",
                other.pem + Files.readString(operators.folders.get(0).resolve("authority.pem")));
        List<Operators.Outcome> outcomes = operators.runAll(area -> area.withTimeout(Duration.ofSeconds(3)));
        for (Operators.Outcome outcome : outcomes) {
            assertTrue(outcome.estimates().get(0).notes().contains("alone"));
        }
        assertEquals(0, outcomes.get(0).traffic().get("messages"), "the server never says hello");
        String refusing = outcomes.get(1 - foreign).warnings().toString();
        String refused = outcomes.get(foreign).warnings().toString();
        assertTrue(refusing.contains("its certificate is not from authority.pem, but from 'CN=other'"), refusing);
        assertTrue(refused.contains("this area's certificate: it does not trust this area's authority"), refused);
    }

    /** Calls come after about 0, 1, 2.6 and 5.2 seconds. */
    @Test
    void anAreaThatIsTurnedAwayCallsLessAndLessOften() throws Exception {
        AtomicInteger calls = new AtomicInteger();
        try (ServerSocket server = new ServerSocket(operators.port(0), 5, InetAddress.getLoopbackAddress())) {
            Operators.inBackground(() -> Stream.generate(() -> assertDoesNotThrow(() -> {
                        server.accept().close();
                        return calls.incrementAndGet();
                    }))
                    .allMatch(count -> count > 0));
            operators.start(1, area -> area.withTimeout(Duration.ofSeconds(4))).join();
        }
        assertTrue(calls.get() >= 2 && calls.get() <= 5, "" + calls);
    }
}
