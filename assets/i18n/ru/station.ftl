step-face = Лицо
step-right_eye = Правый глаз
step-left_eye = Левый глаз

guide-hold-still = Не двигайтесь
guide-still-again = Снимок не получился. Не двигайтесь, снимем ещё раз
guide-face = Смотрите прямо в камеру
guide-right_eye = Посмотрите в камеру правым глазом
guide-left_eye = Посмотрите в камеру левым глазом
guide-switch-to-right = Этот глаз уже снят. Теперь посмотрите правым глазом
guide-switch-to-left = Этот глаз уже снят. Теперь посмотрите левым глазом
guide-one-person = На этих снимках разные люди. Оставьте снимки одного человека
guide-one-eye = На этих снимках разные глаза. Оставьте снимки одного глаза

check-face-same_person = Везде один человек
check-iris-same_person = Везде один глаз
check-face-still = Камера сделала снимок
check-iris-other_eye = Другой глаз

refusal-busy = Идёт регистрация. Сначала завершите или отмените её.
refusal-no_enrollment = Регистрация не начата.
refusal-nothing_to_take = Кадра для снимка ещё нет.
refusal-no_source = { $step }: для этого шага не выбрана камера.
refusal-incomplete = { $step }: снимок не сделан.
refusal-rejected = { $step }: снимок не прошёл проверку. Переснимите его или примите, указав причину.
refusal-same_eye = На обоих снимках один и тот же глаз. Переснимите один из них.
refusal-nothing_captured = В регистрации нет ни одного снимка.
refusal-not_an_eye = Исключение можно записать только для глаза.
refusal-reason_missing = Укажите причину.
refusal-text_too_long = Текст длиннее 500 знаков.

mosip-no-picture = Камера не передаёт изображение. Проверьте кабель
