guide-hold-still = Hold still
