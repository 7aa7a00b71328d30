// Only its own function closes a stream or a directory.
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <threadproof.h>

int main(void) {
  FILE *file = fopen("settings", "r");
  DIR *folder = opendir(".");
  if (!file || !folder) return 1;
  switch (tp_any_int(0, 2)) {
  case 0: free(file); break;   // alarm: invalid-free
  case 1: free(folder); break; // alarm: invalid-free
  default:
    fclose(file);
    closedir(folder);
  }
}
