guide-hold-still = Не двигайтесь
