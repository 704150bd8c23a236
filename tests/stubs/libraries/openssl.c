/* Digests, a cipher, memory BIOs, and the start of a handshake that never leaves the process. */
#include "alias.h"
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
int a, b, names, protocols, unrelated;
unsigned char key[32], digest[64];
static void on_state(const SSL *connection, int where, int result) { ++*(int *)SSL_get_app_data(connection); }
static int on_name(SSL *connection, int *alert, void *context) {
    *(int *)context = *SSL_get_servername(connection, TLSEXT_NAMETYPE_host_name);
    MAYALIAS(context, &names);
    return SSL_TLSEXT_ERR_OK;
}

static void bytes(void) {
    EVP_MD_CTX *hash = EVP_MD_CTX_new();
    EVP_DigestInit_ex(hash, EVP_sha256(), 0);
    EVP_DigestUpdate(hash, "text", 4);
    EVP_DigestFinal_ex(hash, digest, 0);
    EVP_MD_CTX_free(hash);
    MAYALIAS(SHA256(key, sizeof key, digest), digest);

    int *sent = &a, *got = 0, length;
    unsigned char sealed[32];
    EVP_CIPHER_CTX *seal = EVP_CIPHER_CTX_new(), *unseal = EVP_CIPHER_CTX_new();
    EVP_EncryptInit_ex(seal, EVP_aes_256_ctr(), 0, key, key);
    EVP_EncryptUpdate(seal, sealed, &length, (unsigned char *)&sent, sizeof sent);
    EVP_DecryptInit_ex(unseal, EVP_aes_256_ctr(), 0, key, key);
    EVP_DecryptUpdate(unseal, (unsigned char *)&got, &length, sealed, sizeof got);
    MAYALIAS(got, &a);

    int *written = &b, *read = 0, **stored;
    BUF_MEM *memory;
    BIO *bio = BIO_new(BIO_s_mem());
    BIO_write(bio, &written, sizeof written);
    BIO_get_mem_data(bio, &stored);
    BIO_get_mem_ptr(bio, &memory);
    MAYALIAS(*stored, &b);
    MAYALIAS(memory->data, stored);
    BIO_read(bio, &read, sizeof read);
    MAYALIAS(read, &b);
    NOALIAS(read, &a);
    BIO_free(bio);
}

static void handshake(void) {
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_info_callback(context, on_state);
    SSL_CTX_set_tlsext_servername_callback(context, on_name);
    SSL_CTX_set_tlsext_servername_arg(context, &names);
    SSL *client = SSL_new(context), *server = SSL_new(context);
    BIO *wire = BIO_new(BIO_s_mem());
    BIO_up_ref(wire);
    SSL_set_bio(client, BIO_new(BIO_s_mem()), wire);
    SSL_set_bio(server, wire, BIO_new(BIO_s_mem()));
    SSL_set_app_data(client, &a);
    SSL_set_app_data(server, &b);
    SSL_set_tlsext_host_name(client, "name.invalid");
    SSL_connect(client);
    SSL_accept(server); /* fails for want of a certificate, after the callbacks */
    MAYALIAS(SSL_get_SSL_CTX(server), context);
    NOALIAS(SSL_get_app_data(client), &b);
    protocols = *ERR_error_string(ERR_get_error(), 0);
    SSL_free(client), SSL_free(server), SSL_CTX_free(context);
}

int main(void) {
    bytes();
    handshake();
    return !(a && b && names);
}
