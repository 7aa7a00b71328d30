// incomplete: CREATE_PROCESS without debug information
void CREATE_PROCESS(void *, int *, int *);

int main(void) {
  char attributes[64] = {0};
  int id, code;
  CREATE_PROCESS(attributes, &id, &code);
}
