package dev.tieline.distributed.internal.tls;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedKeyManager;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;

/** An area's key and certificate, and the authorities that it trusts. A certificate's common name is its area. */
public final class Credentials {
    public static final String AUTHORITY = "authority.pem";
    public static final String CERTIFICATE = "certificate.pem";
    public static final String KEY = "key.pem";

    private static final String ANEW = "Copy it again, or see docs/distributed.md for how to make one";

    /** P-256 and P-384. */
    private static final Set<String> CURVES = Set.of("1.2.840.10045.3.1.7", "1.3.132.0.34");

    private final KeyManager[] keys;
    private final Authorities authorities;

    /** Reads the three files of a folder, and checks that they fit each other and the area. */
    public Credentials(Path folder, String area, Consumer<String> warnings) {
        Path own = folder.resolve(CERTIFICATE);
        authorities = new Authorities(certificates(folder.resolve(AUTHORITY)));
        X509Certificate[] chain = certificates(own);
        requireUsableKey(own, chain[0].getPublicKey());
        PrivateKey key = key(folder.resolve(KEY), warnings);
        if (!areaOf(chain[0]).equals(area)) {
            throw new InputException(
                    own,
                    0,
                    "this certificate stands for area " + Source.quote(areaOf(chain[0])) + ", not "
                            + Source.quote(area),
                    "Use one whose common name is the area's name");
        }
        for (Authorities.Role role : Authorities.Role.values()) {
            authorities.fault(chain, role).ifPresent(clause -> {
                throw new InputException(
                        own,
                        0,
                        "this certificate " + clause,
                        "Get one that is valid for both clients and servers, from a valid authority in " + AUTHORITY);
            });
        }
        try {
            if (!fit(key, chain[0])) {
                throw new InputException(folder.resolve(KEY), 0, "this is not the key of " + CERTIFICATE, ANEW);
            }
            KeyStore identity = Authorities.emptyStore();
            identity.setKeyEntry("area", key, new char[0], chain);
            KeyManagerFactory factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            factory.init(identity, new char[0]);
            keys = factory.getKeyManagers();
        } catch (GeneralSecurityException | IOException e) {
            throw new InputException(
                    own, 0, "this certificate and its key cannot be used (" + e.getMessage() + ")", ANEW);
        }
    }

    /** Those that gRPC's TLS can sign with. */
    private static void requireUsableKey(Path file, PublicKey key) {
        int bits = key instanceof ECPublicKey curve
                ? curve.getParams().getCurve().getField().getFieldSize()
                : key instanceof RSAPublicKey rsa ? rsa.getModulus().bitLength() : 0;
        String oid = String.valueOf(SubjectPublicKeyInfo.getInstance(key.getEncoded())
                .getAlgorithm()
                .getParameters());
        if (!(key.getAlgorithm().equals("RSA") ? bits >= 2048 : CURVES.contains(oid))) {
            String kind = key instanceof EdECPublicKey edwards
                    ? edwards.getParams().getName()
                    : key.getAlgorithm() + " of " + bits + " bits";
            throw new InputException(
                    file,
                    0,
                    "this certificate's key is " + kind + ", which the areas' TLS does not take",
                    "Make a key that is EC on P-256 or P-384, or RSA of 2048 bits or more, and have it certified");
        }
    }

    private static boolean fit(PrivateKey key, X509Certificate certificate) throws GeneralSecurityException {
        if (!key.getAlgorithm().equals(certificate.getPublicKey().getAlgorithm())) {
            return false;
        }
        Signature signature =
                Signature.getInstance(key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
        signature.initSign(key);
        byte[] signed = signature.sign();
        signature.initVerify(certificate.getPublicKey());
        return signature.verify(signed);
    }

    static X509Certificate[] certificates(Path file) {
        byte[] bytes = new Source(file, null, null, warning -> {}).allBytes();
        try {
            X509Certificate[] found =
                    CertificateFactory.getInstance("X.509")
                            .generateCertificates(new ByteArrayInputStream(bytes))
                            .stream()
                            .map(X509Certificate.class::cast)
                            .toArray(X509Certificate[]::new);
            if (found.length == 0) {
                throw new CertificateException("it is empty");
            }
            return found;
        } catch (CertificateException e) {
            throw new InputException(file, 0, "this is no certificate (" + e.getMessage() + ")", ANEW);
        }
    }

    static PrivateKey key(Path file, Consumer<String> warnings) {
        Source source = new Source(file, null, null, warnings);
        try (PEMParser parser =
                new PEMParser(new StringReader(new String(source.allBytes(), StandardCharsets.ISO_8859_1)))) {
            if (file.getFileSystem().supportedFileAttributeViews().contains("posix")
                    && !Collections.disjoint(
                            Files.getPosixFilePermissions(file),
                            Set.of(PosixFilePermission.GROUP_READ, PosixFilePermission.OTHERS_READ))) {
                source.warn(0, "other users can read this private key", "Run chmod 600 on it");
            }
            for (Object found = parser.readObject(); found != null; found = parser.readObject()) {
                Object inner = found instanceof PEMKeyPair pair ? pair.getPrivateKeyInfo() : found;
                if (inner instanceof PrivateKeyInfo info) {
                    return new JcaPEMKeyConverter().getPrivateKey(info);
                }
            }
            throw new IOException("it holds none without a password");
        } catch (IOException | IllegalArgumentException | IllegalStateException e) {
            throw source.error(0, "this is no private key in PEM (" + e.getMessage() + ")", ANEW);
        }
    }

    /** The area that a certificate stands for; empty unless it has exactly one common name. */
    public static String areaOf(Certificate certificate) {
        try {
            List<Object> names = new LdapName(((X509Certificate) certificate)
                            .getSubjectX500Principal()
                            .getName())
                    .getRdns().stream()
                            .filter(part -> part.getType().equals("CN"))
                            .map(Rdn::getValue)
                            .toList();
            return names.size() == 1 && names.get(0) instanceof String name ? name : "";
        } catch (InvalidNameException e) {
            return "";
        }
    }

    public KeyManager[] keys() {
        return keys.clone();
    }

    /**
     * Trusts the authorities' certificates for some areas.
     *
     * @param verdicts is told of each chain that it checks: why that was refused, or nothing
     */
    public TrustManager trusting(Set<String> areas, Consumer<Optional<String>> verdicts) {
        return new AreaTrust(authorities, areas, verdicts);
    }

    /** The keys of a server, which tell each time that they are shown to a caller. */
    public KeyManager serverKeys(Runnable shown) {
        return new ShownKeys((X509ExtendedKeyManager) keys[0], shown);
    }
}
